<?xml version="1.0"?>
<testsuites name="gracecheck: sim:adjacency-kept 0.1.0" tests="1" failures="1" errors="0" time="0.059">
  <testsuite name="gracecheck: sim:adjacency-kept 0.1.0" tests="1" failures="1" errors="0" time="0.059" skipped="0">
    <testcase name="isis/interop/sim-adjacency-kept/sim-adjacency-kept/p2p-unplanned-quiet" classname="isis.interop" time="33.103">
      <failure type="fail" message="rfc8706/4.1/adjacency-kept: it is no longer up, 10 s before it is due to expire">  outcome      aborted after 0.0 s, with help from 1980.1800.0003
      22.602 s 1980.1800.0001 sends RR on restarter-helper (frame 213)
      22.602 s 1980.1800.0001 sends RR on restarter-witness (frame 214)
      22.602 s 1980.1800.0002 answers on restarter-helper with RA set, 10 s remaining, for 1980.1800.0001 (frame 215)
      22.602 s 1980.1800.0002 gives up its adjacency on restarter-helper (frame 215)
      22.602 s 1980.1800.0003 answers on restarter-witness with RA set, 10 s remaining, for 1980.1800.0001 (frame 219)
      22.602 s 1980.1800.0003 has sent a complete set of level 2 CSNPs on restarter-witness (frame 224)
      22.603 s 1980.1800.0001 clears RR on restarter-helper (frame 226)
      22.603 s 1980.1800.0001 clears RR on restarter-witness (frame 227)
      22.603 s 1980.1800.0001 floods its level 2 LSP without the overload bit (frame 228)
      22.603 s 1980.1800.0001 has flooded its LSP, which ends the restart (frame 228)
  requirement  rfc8706/4.1/adjacency-kept (MUST)
               An RR leaves an adjacency up, whatever else the hello says about the adjacency.
  broken by    helper sim-adjacency-kept (1980.1800.0002)
  expected     1980.1800.0002 keeps its adjacency to 1980.1800.0001
  observed     it is no longer up, 10 s before it is due to expire
  frames       213, 215
  traffic      to 198.19.2.1: 475 sent, 0 lost, longest gap 0 ms
  traffic      to 198.19.1.1: 475 sent, 0 lost, longest gap 0 ms
  capture      cases/isis/interop/sim-adjacency-kept/sim-adjacency-kept/p2p-unplanned-quiet/capture.pcapng
  rerun        gracecheck interop sim:adjacency-kept --only isis/interop/sim-adjacency-kept/sim-adjacency-kept/p2p-unplanned-quiet --out gracecheck-rerun
</failure>
    </testcase>
  </testsuite>
</testsuites>
