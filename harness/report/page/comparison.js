// Several runs side by side, led by what changed.

/** @type {[trend: string, heading: string, meaning: string][]} */
const trends = [
  ["worse", "Worse", "The last run breaks what the first did not."],
  ["better", "Better", "The last run keeps what the first broke, and breaks nothing new."],
  ["between", "Different only in an intermediate run", "The first and the last run agree."],
  ["coverage", "Not judged in every run", "Some run did not support, decide or have the case."],
];

/** @type {(run: Comparison["runs"][0], hash: string, label: Child) => Child} */
const linkInto = (run, hash, label) => html("a", { href: `${encodedPath(run.folder)}/index.html${hash}` }, label);

/** @type {(comparison: Comparison, difference: Difference) => Child} */
const differenceRow = ({ runs }, { id, title, verdicts, newly_broken, mended }) =>
  html(
    "tr",
    {},
    html(
      "td",
      {},
      title,
      html("div", { class: "aside" }, html("code", {}, id)),
      newly_broken.map((each) => html("div", { class: "aside" }, `now breaks ${each}`)),
      mended.map((each) => html("div", { class: "aside" }, `no longer breaks ${each}`)),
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
  const mended = new Set(differences.flatMap((each) => each.mended));
  const byChange = grouped(requirements, ({ id, standings = [] }) => {
    if (isBroken(standings[0])) {
      return isBroken(standings[last]) ? "still" : mended.has(id) ? "mended" : "unknown";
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
    html("p", { class: "kicker" }, "Graceful restart, side by side"),
    html("h1", {}, `From ${runs[0].label} to ${runs[last].label}`),
    html(
      "p",
      { class: "lead" },
      trends.map(
        ([trend, heading]) => byTrend.has(trend) && `${heading}: ${counted(byTrend.get(trend)?.length ?? 0, "case")}. `,
      ),
      differences.length > 0 ? `Alike: ${alike}.` : "Nothing changed.",
    ),
    listed("newly", "Requirements that are newly broken"),
    listed("mended", "Requirements that are now kept"),
    listed("first-judged", "Requirements that are broken in cases which only the last run judged"),
    listed("unknown", "Requirements that were broken in cases which the last run did not judge"),
    listed("between", "Requirements that are broken only in between"),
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
    listed("still", "Requirements that are still broken"),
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
