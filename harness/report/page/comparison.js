// Several runs side by side, led by what changed.

/** @type {[trend: string, heading: string, meaning: string][]} */
const trends = [
  ["worse", "Worse", "The last run violates a requirement that the first run did not violate."],
  ["better", "Better", "The last run fixes a violation of the first run, and has no new violation."],
  ["between", "Different only in an intermediate run", "The first and the last run agree."],
  ["coverage", "Not judged in every run", "In at least one run, the case was missing, unsupported or undecided."],
];

/** @type {(run: Comparison["runs"][0], hash: string, label: Child) => Child} */
const linkInto = (run, hash, label) => html("a", { href: `${encodedPath(run.folder)}/index.html${hash}` }, label);

/** @type {(comparison: Comparison, difference: Difference) => Child} */
const differenceRow = ({ runs }, { id, title, verdicts, newly_broken, fixed }) =>
  html(
    "tr",
    {},
    html(
      "td",
      {},
      title,
      html("div", { class: "aside" }, html("code", {}, id)),
      newly_broken.map((each) => html("div", { class: "aside" }, `now violates ${each}`)),
      fixed.map((each) => html("div", { class: "aside" }, `no longer violates ${each}`)),
    ),
    verdicts.map((verdict, i) =>
      html("td", {}, verdict ? linkInto(runs[i], hashOf(`case/${id}`), badge(verdict)) : badge("not-run")),
    ),
  );

/** @type {(comparison: Comparison, heading: string, requirements: Comparison["requirements"]) => Child} */
const requirementsSideBySide = ({ runs }, heading, requirements) =>
  requirements.length > 0 && [
    html("h2", {}, `${heading}: ${requirements.length}`),
    table(
      "list side-by-side",
      ["Requirement", ...runs.map((each) => each.label)],
      requirements.map(({ id, level, statement, standings }) =>
        html(
          "tr",
          {},
          html("td", {}, statement, html("div", { class: "aside" }, `${level} · `, sourceLink(id))),
          runs.map((run, i) =>
            html("td", {}, linkInto(run, hashOf("cases", { requirement: id }), badge(standings?.[i] ?? "not-run"))),
          ),
        ),
      ),
    ),
  ];

/** @type {(comparison: Comparison) => Child} */
function comparisonView(comparison) {
  const { runs, differences, requirements, alike } = comparison;
  const last = runs.length - 1;
  const byTrend = grouped(differences, (each) => each.trend);
  // Only a case that both runs have judged can show a change.
  const newlyBroken = new Set(differences.flatMap((each) => each.newly_broken));
  const fixed = new Set(differences.flatMap((each) => each.fixed));
  const byChange = grouped(requirements, ({ id, standings = [] }) => {
    if (isBroken(standings[0])) {
      return isBroken(standings[last]) ? "still" : fixed.has(id) ? "fixed" : "unknown";
    }
    if (isBroken(standings[last])) {
      return newlyBroken.has(id) ? "newly" : "first-judged";
    }
    return standings.some(isBroken) ? "between" : "";
  });
  const listed = (/** @type {string} */ change, /** @type {string} */ heading) =>
    requirementsSideBySide(comparison, heading, byChange.get(change) ?? []);
  const shown = verdictOrder.filter((verdict) => runs.some((each) => each.counts[verdict] > 0));
  return [
    html("p", { class: "kicker" }, "Comparison of graceful restart results"),
    html("h1", {}, `From ${runs[0].label} to ${runs[last].label}`),
    html(
      "p",
      { class: "lead" },
      trends.map(
        ([trend, heading]) => byTrend.has(trend) && `${heading}: ${counted(byTrend.get(trend)?.length ?? 0, "case")}. `,
      ),
      differences.length > 0 ? `Unchanged: ${alike}.` : "Nothing changed.",
    ),
    listed("newly", "New violations"),
    listed("fixed", "Fixed violations"),
    listed("first-judged", "Violations in cases that only the last run judged"),
    listed("unknown", "Earlier violations in cases that the last run did not judge"),
    listed("between", "Violations only in an intermediate run"),
    trends.map(
      ([trend, heading, meaning]) =>
        byTrend.has(trend) &&
        html(
          "details",
          { open: trend === "worse" || trend === "better" },
          html("summary", {}, html("h2", {}, `${heading}: ${counted(byTrend.get(trend)?.length ?? 0, "case")}`)),
          html("p", { class: "aside" }, meaning),
          table(
            "list side-by-side",
            ["Case", ...runs.map((each) => each.label)],
            byTrend.get(trend)?.map((each) => differenceRow(comparison, each)),
          ),
        ),
    ),
    listed("still", "Remaining violations"),
    html("h2", {}, "The reports"),
    table(
      "counts",
      ["DUT", ...shown],
      runs.map((run) =>
        html(
          "tr",
          {},
          html("th", { scope: "row" }, linkInto(run, "", run.label)),
          shown.map((verdict) =>
            html(
              "td",
              { class: run.counts[verdict] > 0 && verdict },
              linkInto(run, hashOf("cases", { verdict }), run.counts[verdict]),
            ),
          ),
        ),
      ),
    ),
  ];
}
