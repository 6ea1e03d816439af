<?xml version="1.0"?>
<testsuites name="gracecheck: captured routers unknown" tests="6" failures="0" errors="0" time="0.030">
  <testsuite name="gracecheck: captured routers unknown" tests="6" failures="0" errors="0" time="0.030" skipped="0">
    <testcase name="isis/start/isis-planned-bad/1980.1800.0001-at-frame-1" classname="isis.start" time="0.000" />
    <testcase name="isis/start/isis-planned-bad/1980.1800.0002-at-frame-3" classname="isis.start" time="0.000" />
    <testcase name="isis/planned-restart/isis-planned-bad/1980.1800.0001-at-frame-213" classname="isis.planned-restart" time="0.000">
      <system-out>warn
  outcome      completed after 0.5 s, with help from 1980.1800.0002, 1980.1800.0003
      22.103 s 1980.1800.0001 announces a restart on restarter-helper: PR set, 70 s remaining (frame 213)
      22.103 s 1980.1800.0002 answers on restarter-helper with PA set, 10 s remaining, for 1980.1800.0001 (frame 215)
      22.103 s 1980.1800.0003 answers on restarter-witness with PA set, 10 s remaining, for 1980.1800.0001 (frame 216)
      22.603 s 1980.1800.0001 sends RR on restarter-helper (frame 217)
      22.603 s 1980.1800.0001 sends RR on restarter-witness (frame 218)
      22.603 s 1980.1800.0002 answers on restarter-helper with RA set, 10 s remaining, for 1980.1800.0001 (frame 219)
      22.603 s 1980.1800.0002 has sent a complete set of level 2 CSNPs on restarter-helper (frame 224)
      22.603 s 1980.1800.0003 answers on restarter-witness with RA set, 10 s remaining, for 1980.1800.0001 (frame 225)
      22.603 s 1980.1800.0003 has sent a complete set of level 2 CSNPs on restarter-witness (frame 230)
      22.604 s 1980.1800.0001 clears RR on restarter-helper (frame 231)
      22.604 s 1980.1800.0001 clears RR on restarter-witness (frame 232)
      22.604 s 1980.1800.0001 floods its level 2 LSP without the overload bit (frame 233)
      22.604 s 1980.1800.0001 has flooded its LSP, which ends the restart (frame 233)
  requirement  rfc8706/3.2.3/pr-sets-holding-time (SHOULD)
               The first PR sets the adjacency's holding time to the time that it asks for.
  broken by    1980.1800.0002
  expected     1980.1800.0002 keeps the adjacency for 70 s more
  observed     it reports 10 s; 9 s were left before
  frames       199, 213, 215
  capture      cases/isis-planned-bad.pcapng.gz
  rerun        gracecheck analyze pcaps/isis-planned-bad.pcapng.gz --out gracecheck-rerun
</system-out>
    </testcase>
    <testcase name="isis/link/isis-planned-bad/restarter-helper" classname="isis.link" time="0.000" />
    <testcase name="isis/link/isis-planned-bad/restarter-witness" classname="isis.link" time="0.000" />
    <testcase name="isis/link/isis-planned-bad/helper-witness" classname="isis.link" time="0.000" />
  </testsuite>
</testsuites>
