# One FRR node with three links to the host. gracecheck uses the host ends of the links. The profile is frr-node.json.
name: gracecheck

topology:
  nodes:
    r1:
      kind: linux
      image: gracecheck-frr
      image-pull-policy: Never
      # The node runs only sleep, and gracecheck starts and restarts the daemons. The shell reaps daemons that have exited.
      cmd: sh -c "sleep infinity & wait"
      network-mode: none
      sysctls:
        net.ipv4.ip_forward: 1
        net.ipv6.conf.all.forwarding: 1

  links:
    - endpoints: ["r1:eth1", "host:gc-r1-eth1"]
    - endpoints: ["r1:eth2", "host:gc-r1-eth2"]
    - endpoints: ["r1:eth3", "host:gc-r1-eth3"]
