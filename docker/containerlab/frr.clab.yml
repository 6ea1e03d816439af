# One FRR node, whose three links end on the host, where gracecheck takes them. Its profile is frr-node.json.
name: gracecheck

topology:
  nodes:
    r1:
      kind: linux
      image: gracecheck-frr
      image-pull-policy: Never
      # The node only sleeps: gracecheck starts and restarts the daemons in it. The shell reaps those that have ended.
      cmd: sh -c "sleep infinity & wait"
      network-mode: none
      sysctls:
        net.ipv4.ip_forward: 1
        net.ipv6.conf.all.forwarding: 1

  links:
    - endpoints: ["r1:eth1", "host:gc-r1-eth1"]
    - endpoints: ["r1:eth2", "host:gc-r1-eth2"]
    - endpoints: ["r1:eth3", "host:gc-r1-eth3"]
