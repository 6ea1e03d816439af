scenario {
  api = 1,
  title = "The DUT reaches Full after it has refused a grace-LSA",
  protocol = "ospfv3",
  role = "helper",
  run = function()
    neighbor:hold("exchange")
    neighbor:announce()
  end,
}
