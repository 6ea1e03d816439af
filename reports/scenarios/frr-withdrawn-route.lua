scenario {
  api = 1,
  title = "The DUT removes a route that is withdrawn at both levels",
  protocol = "isis",
  role = "base",
  topology = { levels = "1-2" },
  run = function()
    witness:advertise(31)
    witness:withdraw(31)
  end,
}
