// Several runs side by side, led by what changed.

const trends = ["worse", "better", "between", "coverage"];

/** @type {(comparison: Comparison) => Record<string, string>} "New" and "fixed" suit only two versions of one router. */
function changeHeadings({ runs, is_one_router }) {
  const [first, last] = [runs[0].label, runs[runs.length - 1].label];
  return {
    newly: is_one_router ? "New violations" : `Violated by ${last}, and met by ${first}`,
    fixed: is_one_router ? "Fixed violations" : `Violated by ${first}, and met by ${last}`,
    "first-judged": `Violated by ${last}, and not checked there for ${first}`,
    unknown: `Violated by ${first}, and not checked there for ${last}`,
    between: is_one_router ? "Violations only in an intermediate run" : "Violated only by another router",
    still: is_one_router ? "Remaining violations" : `Violated by both ${first} and ${last}`,
  };
}

/** @type {(run: Comparison["runs"][0], hash: string, label: Child) => Child} */
const linkInto = (run, hash, label) => html("a", { href: `${encodedPath(run.folder)}/index.html${hash}` }, label);

/** @type {(comparison: Comparison, difference: Difference) => Child} */
const differenceRow = ({ runs, is_one_router }, { id, title, verdicts, newly_broken, fixed }) =>
  html(
    "tr",
    {},
    html(
      "td",
      {},
      title,
      html("div", { class: "aside" }, html("code", {}, id)),
      newly_broken.map((each) =>
        html("div", { class: "aside" }, `${is_one_router ? "now" : runs[runs.length - 1].label} violates ${each}`),
      ),
      fixed.map((each) =>
        html("div", { class: "aside" }, `${is_one_router ? "no longer" : runs[0].label} violates ${each}`),
      ),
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
  const { runs, differences, requirements, alike, headings, is_one_router } = comparison;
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
  const listed = (/** @type {string} */ change) =>
    requirementsSideBySide(comparison, changeHeadings(comparison)[change], byChange.get(change) ?? []);
  const shown = verdictOrder.filter((verdict) => runs.some((each) => each.counts[verdict] > 0));
  return [
    html("p", { class: "kicker" }, "Comparison of graceful restart results"),
    html(
      "h1",
      {},
      is_one_router
        ? `From ${runs[0].label} to ${runs[last].label}`
        : `${runs[0].label} compared with ${runs[last].label}`,
    ),
    html(
      "p",
      { class: "lead" },
      trends.map(
        (trend) => byTrend.has(trend) && `${headings[trend]}: ${counted(byTrend.get(trend)?.length ?? 0, "case")}. `,
      ),
      `${headings.alike}: ${counted(alike, "case")}.`,
    ),
    runs.map((run) => html("p", {}, linkInto(run, "", run.label), `: ${run.headline} ${run.untested}`)),
    ["newly", "fixed", "first-judged", "unknown", "between"].map(listed),
    trends.map(
      (trend) =>
        byTrend.has(trend) &&
        html(
          "details",
          { open: is_one_router && (trend === "worse" || trend === "better") },
          html(
            "summary",
            {},
            html("h2", {}, `${headings[trend]}: ${counted(byTrend.get(trend)?.length ?? 0, "case")}`),
          ),
          trend === "coverage" &&
            html(
              "p",
              { class: "aside" },
              "In at least one run, the case was missing, unsupported or undecided, or ended before the check that differs.",
            ),
          table(
            "list side-by-side",
            ["Case", ...runs.map((each) => each.label)],
            byTrend.get(trend)?.map((each) => differenceRow(comparison, each)),
          ),
        ),
    ),
    listed("still"),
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
