scenario {
  api = 1,
  title = "The DUT keeps a Full adjacency when the grace period expires",
  protocol = { "ospfv2", "ospfv3" },
  role = "helper",
  topology = { parallel_links = true },
  run = function()
    neighbor:announce { period = 18 }
    neighbor:stop()
  end,
}
