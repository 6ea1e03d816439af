// What page.cpp and ladder.cpp hand to the page. The scripts of this folder are joined into one, and share their names.

type Verdict = "pass" | "fail" | "warn" | "unsupported" | "inconclusive" | "error";
type Standing = Verdict | "partly" | "observed" | "not-reached" | "not-run" | "untestable";
type Child = Node | string | number | false | null | undefined | Child[];

interface Span {
  from_s: number;
  to_s: number;
}

interface Step {
  time_s: number;
  frame: number;
  event: string;
}

interface Check {
  requirement: string;
  level: string;
  statement: string;
  verdict: Verdict;
  expected: string;
  observed: string;
  frames: number[];
  router?: string;
  window?: Span;
}

interface Flow {
  destination: string;
  sent: number;
  lost: number;
  longest_gap_s: number;
  span: Span;
  gaps: Span[];
  intended?: { span: Span; lost: number; reason: string }[];
}

interface Pair {
  restarter: string;
  helper: string;
  lost_s: number | null;
}

/** A member of `cases` in report.json. */
interface Result {
  id: string;
  verdict: Verdict;
  reason: string;
  duration_s: number;
  capture: string | null;
  log: string | null;
  configuration: string[];
  rerun: string;
  first_attempt: string | null;
  attachments?: string[];
  notes?: string[];
  earlier_attempts?: { verdict: Verdict; reason: string; evidence: string[] }[];
  baseline: { change: string; detail: string } | null;
  requirements: string[];
  steps: Step[];
  checks: Check[];
  observations: { requirement: string; observed: string; frames: number[] }[];
  traffic: Flow[];
  restart?: {
    router: string;
    helpers: string[];
    outcome: string;
    duration_s: number | null;
    timeline: Step[];
    cause?: string;
    began_ms?: number;
  };
  pair?: Pair;
}

/** Its parts are positions in `Ladder.fields`. */
type Field = [name: string, value: string, parts: number[]];
/** Its field has any remark as the name, the summary as the value, and the layers as parts. */
type Frame = [
  number: number,
  time: number,
  link: number,
  from: number | null,
  to: number[],
  routine: number,
  field: number,
];

interface Mark {
  check: number;
  frame: number;
  /** The frame was right when it was sent. The fault is that no newer frame replaced it. */
  unchanged: boolean;
  paths: number[][];
  /** What the fields do not show: a missing entry, or the expected and the earlier value. */
  note: string;
}

interface Ladder {
  routers: {
    name: string;
    role: "router" | "DUT" | "neighbor" | "witness" | "restarter" | "helper";
    dut: string;
    emulated: boolean;
  }[];
  links: { name: string; notes: string[]; routers: number[] }[];
  fields: Field[];
  frames: Frame[];
  marks: Mark[];
  /** The time of day of the first frame, in UTC. */
  start_s: number;
  abridged: boolean;
  problem: string;
}

/** What one script in pages/ holds. */
interface CasePage {
  result: Result;
  ladder: Ladder;
  log: string[] | null;
}

interface Entry {
  id: string;
  title: string;
  verdict: Verdict;
  reason: string;
  change?: string;
  known?: boolean;
  /** How its rounds ended, if not all alike. */
  unstable?: string;
  pair?: Pair;
  clean?: boolean;
  outcome?: string | null;
  took_s?: number | null;
  culprits?: string[];
  /** Why it loses traffic although it passes. */
  loss_cause?: string;
  /** Of a restart in a capture. */
  story?: { router: string; date: string; helpers: string; outcome: string; cause: string };
  /** If a comparison has left out its evidence. */
  rerun?: string;
  /** If it has no capture, and so no page. */
  result?: Result;
}

interface Origin {
  gracecheck: string;
  command: string;
  date: string;
  kernel: string;
  seed: number | null;
  speed: number | null;
  profiles: {
    name: string;
    reached_as: string;
    tolerance_s: number;
    protocols: { name: string; edition: string | null; capabilities: string[]; timers: Record<string, number> }[];
  }[];
}

interface Heading {
  name: string;
  version: string;
  wall_s: number;
  counts: Record<Verdict, number>;
  made: Origin[];
}

interface Statement {
  id: string;
  level: string;
  statement: string;
  untestable?: string;
  violation?: string;
}

interface Requirement extends Statement {
  /** Positions in `Run.cases` and `Run.standings`. */
  cases: [number, number][];
}

interface StateTable {
  title: string;
  protocols: string[];
  states: string[];
  entries: { event: string; state: string; action: string; requirements: string[]; where_applicable?: string[] }[];
}

interface Problem {
  title: string;
  verdict: Verdict;
  harm: string;
  /** The harm in words. */
  cost: string;
  requirements: string[];
  level: string;
  /** In a capture, who has the problem. */
  routers: string[];
  example: number;
  /** What the example case observed. */
  observed: string;
  cases: number[];
  is_new: boolean;
  bug_report: string;
}

interface Run {
  kind: "run";
  run: Heading;
  baseline: string;
  shard: string;
  not_run: number;
  out_of_budget: boolean;
  captures: {
    name: string;
    packets: { total: number; isis: number; ospf: number };
    not_decoded: { what: string; count: number; first_frame: number }[];
    remarks: string[];
  }[];
  /** The worst first. */
  standings: Standing[];
  headline: string;
  untested: string;
  has_statement: boolean;
  problems: Problem[];
  /** Each violated requirement, and who violated it where there are several routers. */
  findings: { requirement: string; routers: string[] }[];
  outside_tables: { requirement: string; verdict: Verdict; observed: string; cases: number[] }[];
  documents: { name: string; title: string; tables: StateTable[] }[];
  requirements: Requirement[];
  cases: Entry[];
}

interface Difference {
  id: string;
  title: string;
  trend: string;
  verdicts: (Verdict | null)[];
  newly_broken: string[];
  fixed: string[];
}

interface Comparison {
  kind: "comparison";
  runs: (Heading & { label: string; folder: string; headline: string; untested: string })[];
  is_one_router: boolean;
  /** For each trend, and for "alike". */
  headings: Record<string, string>;
  alike: number;
  requirements: (Statement & { standings?: (Standing | null)[] })[];
  differences: Difference[];
}

/** One line of a ladder. */
type Rung = { time: number } & (
  | { kind: "frame"; frame: Frame }
  | { kind: "fold"; frames: Frame[]; routine: boolean }
  | { kind: "step"; number: number; text: string }
  | { kind: "seen"; text: string }
  | { kind: "log"; text: string }
  | { kind: "check"; check: number }
  | { kind: "gap"; flow: Flow; gap: Span }
);
