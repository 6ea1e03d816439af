scenario {
  api = 1,
  title = "The DUT forwards again to a neighbor that returns after a minute",
  protocol = { "ospfv2", "ospfv3" },
  role = "helper",
  run = function()
    wait(51)
    neighbor:stop()
  end,
}
