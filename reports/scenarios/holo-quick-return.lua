scenario {
  api = 1,
  title = "The DUT advertises a neighbor that is Full again within MinLSInterval",
  protocol = { "ospfv2", "ospfv3" },
  role = "helper",
  run = function()
    witness:echo()
    neighbor:start()
  end,
}
