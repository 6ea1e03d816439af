<?xml version="1.0"?>
<testsuites name="gracecheck: frr 8.4.4" tests="10" failures="4" errors="0" time="50.055">
  <testsuite name="gracecheck: frr 8.4.4" tests="10" failures="4" errors="0" time="50.055" skipped="1">
    <testcase name="isis/base/synchronization/p2p-l2" classname="isis.base" time="1.417" />
    <testcase name="isis/helper/restart/p2p-l2" classname="isis.helper" time="0.000">
      <skipped message="the profile does not claim the isis capability 'helper'" />
    </testcase>
    <testcase name="ospfv2/helper/grace-period-expires/p2p" classname="ospfv2.helper" time="33.392" />
    <testcase name="ospfv2/helper/pending-new-external-lsa/p2p" classname="ospfv2.helper" time="49.665">
      <failure type="fail" message="rfc3623/3.1/refuse-on-pending-change: router-LSA of 198.18.0.100 (sequence number 0x80000004) still lists a point-to-point link to 198.18.0.2 (frame 208, 13.0 s before frame 287); frame 350 shows that the DUT was still running">  requirement  rfc3623/3.1/refuse-on-pending-change (MUST)
               A router does not enter helper mode while a changed LSA of types 1 to 5 or 7 is on its retransmission list for that neighbor.
  expected     within 11.0 s after frame 287, the DUT does not advertise an adjacency with 198.18.0.2
  observed     router-LSA of 198.18.0.100 (sequence number 0x80000004) still lists a point-to-point link to 198.18.0.2 (frame 208, 13.0 s before frame 287); frame 350 shows that the DUT was still running
  frames       208, 287, 350
  traffic      to 198.19.10.1: 132 sent, 0 lost, longest gap 0 ms
  traffic      to 198.19.10.1: 121 sent, 0 lost, longest gap 0 ms
  capture      cases/ospfv2/helper/pending-new-external-lsa/p2p/capture.pcapng
  rerun        gracecheck run --dut frr ospfv2/helper/pending-new-external-lsa/p2p --out gracecheck-rerun
</failure>
    </testcase>
    <testcase name="ospfv2/helper/planned-restart/p2p" classname="ospfv2.helper" time="43.274" />
    <testcase name="ospfv2/helper/unknown-tlv-last/p2p" classname="ospfv2.helper" time="45.616">
      <failure type="fail" message="rfc3623/A/unknown-tlv-ignored: router-LSA of 198.18.0.100 (sequence number 0x80000005) does not list a point-to-point link to 198.18.0.2 (frame 145, 9.0 s after frame 95)">  requirement  rfc3623/A/unknown-tlv-ignored (MUST)
               A router ignores a TLV of unknown type in a grace-LSA.
  expected     the DUT advertises its adjacency with 198.18.0.2 for 15.0 s after frame 95
  observed     router-LSA of 198.18.0.100 (sequence number 0x80000005) does not list a point-to-point link to 198.18.0.2 (frame 145, 9.0 s after frame 95)
  frames       95, 145
  traffic      to 198.19.10.1: 111 sent, 11 lost, longest gap 1100 ms
  traffic      to 198.19.10.1: 101 sent, 0 lost, longest gap 0 ms
  capture      cases/ospfv2/helper/unknown-tlv-last/p2p/capture.pcapng
  rerun        gracecheck run --dut frr ospfv2/helper/unknown-tlv-last/p2p --out gracecheck-rerun
</failure>
    </testcase>
    <testcase name="ospfv2/restarter/stale-external-lsa/p2p" classname="ospfv2.restarter" time="48.548">
      <system-out>warn
  requirement  rfc3623/2.3/flush-stale-lsas (SHOULD)
               On exit from graceful restart, a router flushes its own LSAs that are no longer valid.
  expected     the DUT sends a flush of the AS-external-LSA 198.19.22.0 of 198.18.0.100 within 17.0 s after frame 202
  observed     the DUT did not send a flush of the AS-external-LSA 198.19.22.0 of 198.18.0.100; AS-external-LSA 198.19.22.0 of 198.18.0.100 (sequence number 0x80000001) has LS age 44 s (frame 212, 0.0 s after frame 202); frame 332 shows that the DUT was still running
  frames       202, 212, 332
  traffic      to 198.19.10.1: 363 sent, 0 lost, longest gap 0 ms
  capture      cases/ospfv2/restarter/stale-external-lsa/p2p/capture.pcapng
  rerun        gracecheck run --dut frr ospfv2/restarter/stale-external-lsa/p2p --out gracecheck-rerun
</system-out>
    </testcase>
    <testcase name="ospfv2/restarter/traffic/p2p" classname="ospfv2.restarter" time="29.463" />
    <testcase name="ospfv3/restarter/inter-area-lsa-ids/normal-area" classname="ospfv3.restarter" time="40.285">
      <failure type="fail" message="rfc5187/3.1/lsa-ids-preserved: inter-area-prefix-LSA 0.0.0.1 of 198.18.0.100 (sequence number 0x80000001) has Link State ID 0.0.0.1, previously 0.0.0.2, for the prefix 2001:db8::/64 (frame 419, 2.8 s after frame 340)">  requirement  rfc5187/3.1/lsa-ids-preserved (MUST)
               Across a restart, each inter-area and external prefix keeps its Link State ID.
  expected     the DUT does not send an LSA that gives a prefix a different Link State ID than before the restart for 19.8 s after frame 340
  observed     inter-area-prefix-LSA 0.0.0.1 of 198.18.0.100 (sequence number 0x80000001) has Link State ID 0.0.0.1, previously 0.0.0.2, for the prefix 2001:db8::/64 (frame 419, 2.8 s after frame 340)
  frames       340, 419
  traffic      to 2001:db8:10a::1: 212 sent, 0 lost, longest gap 0 ms
  capture      cases/ospfv3/restarter/inter-area-lsa-ids/normal-area/capture.pcapng
  rerun        gracecheck run --dut frr ospfv3/restarter/inter-area-lsa-ids/normal-area --out gracecheck-rerun
</failure>
    </testcase>
    <testcase name="ospfv3/restarter/traffic/broadcast-only-dr" classname="ospfv3.restarter" time="38.542">
      <failure type="fail" message="rfc3623/2/otherwise-normal: the DUT did not send the last Database Description of a database exchange on link 0 in area 0.0.0.0; frame 271 shows that the DUT was still running">  requirement  rfc3623/2/otherwise-normal (MUST)
               In all other respects, a restarting router runs normal OSPF: hellos, elections, database exchange and flooding.
  expected     the DUT sends the last Database Description of a database exchange on link 0 in area 0.0.0.0 within 17.0 s after frame 136
  observed     the DUT did not send the last Database Description of a database exchange on link 0 in area 0.0.0.0; frame 271 shows that the DUT was still running
  frames       136, 271
  traffic      to 2001:db8:10a::1: 2437 sent, 0 lost, longest gap 0 ms
  capture      cases/ospfv3/restarter/traffic/broadcast-only-dr/capture.pcapng
  rerun        gracecheck run --dut frr ospfv3/restarter/traffic/broadcast-only-dr --out gracecheck-rerun
</failure>
    </testcase>
  </testsuite>
</testsuites>
