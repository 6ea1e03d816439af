<?xml version="1.0"?>
<testsuites name="gracecheck: sim:adjacency-kept 0.1.0" tests="1" failures="1" errors="0" time="0.044">
  <testsuite name="gracecheck: sim:adjacency-kept 0.1.0" tests="1" failures="1" errors="0" time="0.044" skipped="0">
    <testcase name="isis/helper/restart/p2p-l2" classname="isis.helper" time="27.605">
      <failure type="fail" message="rfc8706/4.1/adjacency-kept: its hello reports Initializing with 1980.1800.0002 (frame 81, 0.0 s after frame 80)">  requirement  rfc8706/4.1/adjacency-kept (MUST)
               An RR leaves an adjacency up, whatever else the hello says about the adjacency.
  expected     the DUT's level 2 adjacency with 1980.1800.0002 is up for 14.0 s after frame 80
  observed     its hello reports Initializing with 1980.1800.0002 (frame 81, 0.0 s after frame 80)
  frames       80, 81
  requirement  rfc8706/4.1/adjacency-kept (MUST)
               An RR leaves an adjacency up, whatever else the hello says about the adjacency.
  expected     every probe to 198.19.10.1 or 2001:db8:10a::1 leaves the DUT on link 'test' for 17.8 s after frame 72
  observed     to 198.19.10.1: 1779 sent, 600 lost, longest gap 6000 ms, 1179 on link 'test'; to 2001:db8:10a::1: 1779 sent, 600 lost, longest gap 6000 ms, 1179 on link 'test'
  frames       72, 75, 76
  traffic      to 198.19.10.1: 1901 sent, 601 lost, longest gap 6000 ms
  traffic      to 2001:db8:10a::1: 1901 sent, 601 lost, longest gap 6000 ms
  capture      cases/isis/helper/restart/p2p-l2/capture.pcapng
  rerun        gracecheck run --dut sim:adjacency-kept isis/helper/restart/p2p-l2 --out gracecheck-rerun
</failure>
    </testcase>
  </testsuite>
</testsuites>
