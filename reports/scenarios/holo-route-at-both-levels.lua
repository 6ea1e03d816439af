scenario {
  api = 1,
  title = "The DUT installs a new route while it loses its DIS",
  protocol = "isis",
  role = "base",
  topology = { network = "broadcast", dut = "non-dis", levels = "1-2" },
  run = function()
    witness:advertise(31)
    neighbor:stop()
    neighbor:request { holding_time = 18 }
  end,
}
