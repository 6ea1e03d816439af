<?xml version="1.0"?>
<testsuites name="gracecheck: frr 8.4.4" tests="10" failures="4" errors="0" time="50.155">
  <testsuite name="gracecheck: frr 8.4.4" tests="10" failures="4" errors="0" time="50.155" skipped="1">
    <testcase name="isis/base/synchronization/p2p-l2" classname="isis.base" time="1.978" />
    <testcase name="isis/helper/restart/p2p-l2" classname="isis.helper" time="0.000">
      <skipped message="the profile does not claim the isis capability 'helper'" />
    </testcase>
    <testcase name="ospfv2/helper/grace-period-expires/p2p" classname="ospfv2.helper" time="32.833" />
    <testcase name="ospfv2/helper/pending-new-external-lsa/p2p" classname="ospfv2.helper" time="49.757">
      <failure type="fail" message="rfc3623/3.1/refuse-on-pending-change: it never came to that; last seen, its router-LSA 0x80000004 lists a point-to-point link to 198.18.0.2 (frame 215, 12.0 s before frame 284); the DUT was still talking in frame 345">  requirement  rfc3623/3.1/refuse-on-pending-change (MUST)
               A router does not start to help while a changed LSA of types 1 to 5 or 7 is on its retransmission list for that neighbour.
  expected     the DUT does not advertise an adjacency to 198.18.0.2 within 11.0 s after frame 284
  observed     it never came to that; last seen, its router-LSA 0x80000004 lists a point-to-point link to 198.18.0.2 (frame 215, 12.0 s before frame 284); the DUT was still talking in frame 345
  frames       215, 284, 345
  traffic      to 198.19.10.1: 120 sent, 0 lost, longest gap 0 ms
  traffic      to 198.19.10.1: 121 sent, 0 lost, longest gap 0 ms
  capture      cases/ospfv2/helper/pending-new-external-lsa/p2p/capture.pcapng
  rerun        gracecheck run --dut frr ospfv2/helper/pending-new-external-lsa/p2p --out gracecheck-rerun
</failure>
    </testcase>
    <testcase name="ospfv2/helper/planned-restart/p2p" classname="ospfv2.helper" time="34.637" />
    <testcase name="ospfv2/helper/unknown-tlv-last/p2p" classname="ospfv2.helper" time="19.376">
      <failure type="fail" message="rfc3623/A/unknown-tlv-ignored: its router-LSA 0x80000005 does not list a point-to-point link to 198.18.0.2 (frame 142, 8.0 s after frame 91)">  requirement  rfc3623/A/unknown-tlv-ignored (MUST)
               A TLV of unknown type in a grace-LSA is ignored.
  expected     the DUT advertises its adjacency to 198.18.0.2 for 15.0 s after frame 91
  observed     its router-LSA 0x80000005 does not list a point-to-point link to 198.18.0.2 (frame 142, 8.0 s after frame 91)
  frames       91, 142
  traffic      to 198.19.10.1: 71 sent, 0 lost, longest gap 0 ms
  capture      cases/ospfv2/helper/unknown-tlv-last/p2p/capture.pcapng
  rerun        gracecheck run --dut frr ospfv2/helper/unknown-tlv-last/p2p --out gracecheck-rerun
</failure>
    </testcase>
    <testcase name="ospfv2/restarter/stale-external-lsa/p2p" classname="ospfv2.restarter" time="42.587">
      <system-out>warn
  requirement  rfc3623/2.3/flush-stale-lsas (SHOULD)
               When the restart ends, the router flushes those of its own LSAs that no longer hold.
  expected     the DUT sends a flush of the AS-external-LSA 198.19.22.0 of 198.18.0.100 within 17.0 s after frame 205
  observed     it did not; the DUT was still talking in frame 330
  frames       205, 330
  traffic      to 198.19.10.1: 304 sent, 0 lost, longest gap 0 ms
  capture      cases/ospfv2/restarter/stale-external-lsa/p2p/capture.pcapng
  rerun        gracecheck run --dut frr ospfv2/restarter/stale-external-lsa/p2p --out gracecheck-rerun
</system-out>
    </testcase>
    <testcase name="ospfv2/restarter/traffic/p2p" classname="ospfv2.restarter" time="28.199" />
    <testcase name="ospfv3/restarter/inter-area-lsa-ids/normal-area" classname="ospfv3.restarter" time="34.266">
      <failure type="fail" message="rfc5187/3.1/lsa-ids-preserved: it sent the inter-area-prefix-LSA 0.0.0.1 of 198.18.0.100 0x80000001 (frame 413, 2.7 s after frame 333)">  requirement  rfc5187/3.1/lsa-ids-preserved (MUST)
               Across a restart, each inter-area and external prefix keeps its Link State ID.
  expected     the DUT does not send an LSA that pairs a prefix and a Link State ID otherwise than before for 19.7 s after frame 333
  observed     it sent the inter-area-prefix-LSA 0.0.0.1 of 198.18.0.100 0x80000001 (frame 413, 2.7 s after frame 333)
  frames       333, 413
  traffic      to 2001:db8:10a::1: 151 sent, 0 lost, longest gap 0 ms
  capture      cases/ospfv3/restarter/inter-area-lsa-ids/normal-area/capture.pcapng
  rerun        gracecheck run --dut frr ospfv3/restarter/inter-area-lsa-ids/normal-area --out gracecheck-rerun
</failure>
    </testcase>
    <testcase name="ospfv3/restarter/traffic/broadcast-only-dr" classname="ospfv3.restarter" time="32.491">
      <failure type="fail" message="rfc3623/2/otherwise-normal: it did not; the DUT was still talking in frame 267">  requirement  rfc3623/2/otherwise-normal (MUST)
               In all else a restarting router runs ordinary OSPF: hellos, elections, database exchange and flooding.
  expected     the DUT sends the last Database Description of an exchange on link 0 in area 0.0.0.0 within 17.1 s after frame 134
  observed     it did not; the DUT was still talking in frame 267
  frames       134, 267
  traffic      to 2001:db8:10a::1: 1827 sent, 0 lost, longest gap 0 ms
  capture      cases/ospfv3/restarter/traffic/broadcast-only-dr/capture.pcapng
  rerun        gracecheck run --dut frr ospfv3/restarter/traffic/broadcast-only-dr --out gracecheck-rerun
</failure>
    </testcase>
  </testsuite>
</testsuites>
