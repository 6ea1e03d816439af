// The first screen.

/** @type {(run: Run) => string} */
function headline(run) {
  const { error, inconclusive } = run.run.counts;
  const noun = run.captures.length > 0 ? "result" : "case";
  return (
    run.headline + (error + inconclusive > 0 ? ` ${counted(error + inconclusive, noun)} could not be decided.` : "")
  );
}

/** @type {(run: Run) => Child} */
const gaps = (run) => [
  run.not_run > 0 &&
    html(
      "p",
      { class: "notice inconclusive" },
      `The run ${run.out_of_budget ? "reached its time budget" : "was interrupted"}: ${counted(run.not_run, "case")} did not finish.`,
    ),
  Boolean(run.shard) && html("p", { class: "notice inconclusive" }, `This is only shard ${run.shard} of a run.`),
];

/** @type {(run: Run) => Child} What the reader has to know before trusting the counts. */
function caveats(run) {
  const changed = run.cases.filter((each) => each.change && each.change !== "none").length;
  const unstable = run.cases.filter((each) => each.unstable).length;
  return [
    unstable > 0 &&
      html(
        "p",
        { class: "notice warn" },
        html("a", { href: hashOf("cases", { q: "unstable" }) }, `Unstable: ${counted(unstable, "case")}`),
        ". The report shows the worst round of each unstable case.",
      ),
    gaps(run),
    Boolean(run.baseline) &&
      html(
        "p",
        { class: `notice ${changed > 0 ? "fail" : run.not_run > 0 ? "inconclusive" : "pass"}` },
        changed > 0
          ? [
              html(
                "a",
                { href: hashOf("cases", { changed: "yes" }) },
                `The results differ in ${counted(changed, "case")}`,
              ),
              " from",
            ]
          : `The results ${run.not_run > 0 ? "of the finished cases " : ""}match`,
        " the baseline ",
        html("code", {}, run.baseline),
        ".",
      ),
  ];
}

/** @type {(run: Run) => Child} */
function countsTable(run) {
  const shown = verdictOrder.filter((each) => run.run.counts[each] > 0);
  const rows = [...grouped(run.cases, (each) => withoutUserPrefix(each.id).split("/", 2).join("/"))].map(
    ([group, cases]) =>
      html(
        "tr",
        {},
        html("th", { scope: "row" }, `${protocolName(protocolOf(group))} ${group.split("/")[1] ?? ""}`),
        shown.map((verdict) => {
          const count = cases.filter((each) => each.verdict === verdict).length;
          return html(
            "td",
            { class: count > 0 && verdict },
            count > 0 && html("a", { href: hashOf("cases", { group, verdict }) }, count),
          );
        }),
      ),
  );
  return table("counts", ["Protocol and role", ...shown], rows);
}

/** @type {(run: Run, problem: Problem) => Child} */
function problemItem(run, problem) {
  const protocols = new Set(problem.cases.map((each) => protocolName(protocolOf(run.cases[each].id))));
  const requirement = problem.requirements.join(" ");
  const number = String(run.problems.indexOf(problem) + 1);
  const { routers } = problem;
  return html(
    "li",
    { class: `finding ${problem.verdict}`, value: number },
    html("b", { class: "rank" }, `${number}.`),
    html(
      "div",
      {},
      html(
        "a",
        { class: "statement", href: hashOf(`case/${run.cases[problem.example].id}`, { requirement }) },
        problem.title,
      ),
      html("p", {}, html("b", { class: `harm ${problem.harm}` }, problem.cost), " ", badge(problem.verdict)),
      html("p", { class: "seen" }, `Observed: ${problem.observed}`),
      routers.length > 0 &&
        html(
          "p",
          { class: "seen" },
          `Routers: ${routers.slice(0, 10).join(", ")}${routers.length > 10 ? " and others" : ""}`,
        ),
      html(
        "p",
        { class: "aside" },
        `${problem.level} · `,
        problem.requirements.map((each) => [sourceLink(each), " · "]),
        `${[...protocols].join(", ")} · `,
        html("a", { href: hashOf("cases", { problem: number }) }, counted(problem.cases.length, "case")),
        " · ",
        html("a", { href: problem.bug_report }, "Bug report"),
      ),
    ),
  );
}

/** @type {(run: Run) => Child} With a baseline, the new problems come first. */
function problemLists(run) {
  /** @type {(heading: string, problems: Problem[]) => Child} */
  const list = (heading, problems) => [
    html("h2", {}, heading),
    problems.length > 0
      ? html(
          "ol",
          { class: "findings" },
          problems.map((each) => problemItem(run, each)),
        )
      : html("p", {}, "None."),
  ];
  const known = run.problems.filter((each) => !each.is_new);
  return run.baseline
    ? [
        list(
          "New problems, the worst first",
          run.problems.filter((each) => each.is_new),
        ),
        known.length > 0 && list("Known problems, which the baseline lists", known),
      ]
    : list("Problems, the worst first", run.problems);
}

const restartsAtOnce = 20;

/** @type {(run: Run) => Child} Who restarted in the captures, when, with whose help, and how that ended. */
function restartsSeen(run) {
  const entries = run.cases.filter((each) => each.story);
  const row = (/** @type {Entry} */ { id, verdict, story }) =>
    html(
      "tr",
      {},
      html(
        "td",
        {},
        html("a", { href: hashOf(`case/${id}`) }, story?.router),
        html("div", { class: "aside" }, protocolName(protocolOf(id))),
      ),
      html("td", {}, story?.date),
      html("td", {}, story?.helpers || "no helper was seen"),
      html(
        "td",
        {},
        story?.outcome,
        Boolean(story?.cause) && html("div", { class: "aside" }, `because ${story?.cause}`),
      ),
      html("td", {}, badge(verdict)),
    );
  return (
    entries.length > 0 && [
      table(
        "list restarts",
        ["Restarting router", "Began", "Helpers", "Outcome", "Verdict"],
        entries.slice(0, restartsAtOnce).map(row),
      ),
      entries.length > restartsAtOnce &&
        html("p", {}, html("a", { href: hashOf("cases") }, `All ${entries.length} restarts`)),
    ]
  );
}

/** @type {(run: Run) => Child} */
const capturesRead = (run) =>
  run.captures.map((each) =>
    html(
      "div",
      {},
      html("h3", {}, each.name),
      html(
        "ul",
        {},
        html(
          "li",
          {},
          `${counted(each.packets.total, "packet")}: ${each.packets.isis} IS-IS, ${each.packets.ospf} OSPF`,
        ),
        each.not_decoded.map((left) =>
          html("li", {}, `Not decoded: ${left.what} (${left.count}, first in frame ${left.first_frame})`),
        ),
        each.remarks.map((remark) => html("li", {}, remark)),
      ),
    ),
  );

/** @type {(run: Run) => Child} */
function summaryView(run) {
  const { name, version, counts, made } = run.run;
  const isInterop = run.cases.some((each) => each.pair);
  const versions = version.split(", ");
  const subject = isInterop
    ? name
        .split(", ")
        .map((each, i) => `${each} ${versions[i] ?? ""}`)
        .join(", ")
    : `${name} ${version}`;
  return [
    html(
      "p",
      { class: "kicker" },
      `Graceful restart ${isInterop ? "interoperability" : "conformance"}`,
      made[0] && `, ${made[0].date.slice(0, 10)}`,
    ),
    html(
      "h1",
      {},
      run.captures.length > 0
        ? `The routers in ${run.captures.length === 1 ? run.captures[0].name : counted(run.captures.length, "capture")}`
        : subject,
    ),
    restartsSeen(run),
    html("p", { class: "lead" }, headline(run)),
    Boolean(run.untested) && html("p", { class: "untested" }, run.untested),
    html(
      "p",
      { class: "tally" },
      run.captures.length === 0 && html("span", { class: "aside" }, "Cases:"),
      verdictOrder.map(
        (verdict) =>
          counts[verdict] > 0 && html("a", { href: hashOf("cases", { verdict }) }, badge(verdict, counts[verdict])),
      ),
    ),
    caveats(run),
    isInterop && matrixOverview(run),
    html(
      "div",
      { class: "columns" },
      html("section", {}, problemLists(run)),
      html(
        "section",
        {},
        html("h2", {}, "Cases"),
        countsTable(run),
        key(verdictOrder.filter((each) => counts[each] > 0)),
        capturesRead(run),
      ),
    ),
  ];
}
