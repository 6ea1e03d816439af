// The list of cases, with its search and filters.

const casesAtOnce = 300;

/** @type {(run: Run, parameters: URLSearchParams) => Problem | undefined} */
const problemIn = (run, parameters) => run.problems[Number(parameters.get("problem")) - 1];

/** @type {(run: Run, parameters: URLSearchParams) => Entry[]} All but the verdict's filter, the worst first. */
function matchingCases(run, parameters) {
  const ids = parameters.get("requirement")?.split(" ");
  /** @type {Map<number, number>} For each case, its worst standing on those requirements. */
  const ranks = new Map();
  for (const [position, rank] of run.requirements.flatMap((each) => (ids?.includes(each.id) ? each.cases : []))) {
    if (!parameters.has("broken") || isBroken(run.standings[rank])) {
      ranks.set(position, Math.min(rank, ranks.get(position) ?? rank));
    }
  }
  const group = parameters.get("group");
  const matches = matcherOf(parameters.get("q"));
  const index = searchableCases(run);
  const problem = problemIn(run, parameters);
  return run.cases
    .map((entry, position) => ({ entry, position, rank: ranks.get(position) ?? 0 }))
    .filter(({ entry, position }) => {
      return (
        (!ids || ranks.has(position)) &&
        (!group || entry.id.startsWith(`${group}/`)) &&
        (!parameters.has("changed") || entry.change !== "none") &&
        (!problem || problem.cases.includes(position)) &&
        matches(index[position])
      );
    })
    .sort((a, b) => a.rank - b.rank || verdictOrder.indexOf(a.entry.verdict) - verdictOrder.indexOf(b.entry.verdict))
    .map(({ entry, rank }) => ({ ...entry, standing: ids && run.standings[rank] }));
}

/** @type {(entry: Entry & { standing?: Standing }, requirement: string) => Child} */
const caseRow = (entry, requirement) =>
  html(
    "tr",
    {},
    html(
      "td",
      {},
      badge(entry.verdict),
      html("div", { class: "aside" }, entry.known ? "in the baseline" : entry.change !== "none" && entry.change),
    ),
    html(
      "td",
      {},
      html("a", { href: hashOf(`case/${entry.id}`, { requirement }) }, entry.title),
      html("div", { class: "aside" }, html("code", {}, entry.id)),
    ),
    html(
      "td",
      { class: "aside" },
      entry.unstable && html("div", {}, `Unstable: ${entry.unstable}`),
      entry.standing &&
        entry.standing !== entry.verdict &&
        html("div", {}, "Result for this requirement: ", badge(entry.standing)),
      entry.reason,
    ),
  );

/** @type {(run: Run, parameters: URLSearchParams) => Child} */
function casesView(run, parameters) {
  const requirement = parameters.get("requirement") ?? "";
  const chips = html("p", { class: "tally" });
  const list = html("div", {});
  const draw = () => {
    const limit = parameters.has("all") ? Infinity : casesAtOnce;
    const verdict = parameters.get("verdict");
    const matching = matchingCases(run, parameters);
    const shown = matching.filter((each) => !verdict || each.verdict === verdict);
    const chip = (/** @type {string} */ value, /** @type {Child} */ label) =>
      html(
        "a",
        {
          href: hashOf("cases", { ...Object.fromEntries(parameters), verdict: value }),
          "aria-current": value === (verdict ?? ""),
        },
        label,
      );
    fill(
      chips,
      chip("", `All ${matching.length}`),
      verdictOrder.map((each) => {
        const count = matching.filter((entry) => entry.verdict === each).length;
        return (count > 0 || each === verdict) && chip(each, badge(each, count));
      }),
    );
    fill(
      list,
      shown.length === 0
        ? html("p", {}, "No case matches.")
        : table(
            "list cases",
            ["Verdict", "Case", "Reason"],
            shown.slice(0, limit).map((each) => caseRow(each, requirement)),
          ),
      shown.length > limit && html("button", { type: "button", onclick: showAll }, `Show all ${shown.length}`),
    );
  };
  const showAll = () => {
    parameters.set("all", "yes");
    replaceHash(hashOf("cases", Object.fromEntries(parameters)));
    draw();
  };
  const search = searchField("cases", parameters, "Search the cases", draw);
  draw();
  const about = run.requirements.filter((each) => requirement.split(" ").includes(each.id));
  const narrowed = [
    parameters.get("group"),
    parameters.has("changed") && "cases that differ from the baseline",
    problemIn(run, parameters) &&
      `cases with problem ${parameters.get("problem")}: ${problemIn(run, parameters)?.title}`,
    about.length > 0 && `cases that ${parameters.has("broken") ? "violate" : "test"}:`,
  ].filter(Boolean);
  return [
    html("h1", {}, "Cases"),
    narrowed.length > 0 &&
      html(
        "div",
        { class: "notice" },
        `Showing only ${narrowed.join(", and ")} `,
        html(
          "ul",
          {},
          about.map((each) => html("li", {}, each.statement)),
        ),
        html("a", { href: hashOf("cases") }, "Show every case"),
      ),
    search,
    chips,
    list,
  ];
}
