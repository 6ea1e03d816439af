// An interoperability run: each restarter against each helper.

/** @type {(run: Run) => Entry[]} */
const scenarios = (run) => run.cases.filter((each) => each.pair && each.verdict !== "unsupported");

/** @type {(entries: Entry[]) => number} */
const totalLoss = (entries) => entries.reduce((sum, each) => sum + (each.pair?.lost_s ?? 0), 0);

/** @type {(run: Run, entries: Entry[], restarter: string, helper: string) => Child} */
function matrixCell(run, entries, restarter, helper) {
  const own = entries.filter((each) => each.pair?.restarter === restarter && each.pair.helper === helper);
  const worst = verdictOrder.find((verdict) => own.some((each) => each.verdict === verdict));
  if (!worst) {
    return html(
      "td",
      {},
      badge(
        run.cases.some((each) => each.pair?.restarter === restarter && each.pair.helper === helper)
          ? "unsupported"
          : "not-run",
      ),
    );
  }
  const lost = totalLoss(own);
  const unmeasured = own.filter((each) => each.pair?.lost_s === null).length;
  return html(
    "td",
    { class: `cell ${worst}` },
    html(
      "a",
      { href: hashOf("matrix", { restarter, helper }) },
      badge(worst),
      html("div", {}, `${own.filter((each) => each.clean).length} of ${own.length} clean`),
    ),
    html(
      "div",
      { class: "aside" },
      lost > 0 ? `${lasting(lost)} lost in total` : unmeasured === 0 && "no traffic lost",
    ),
    html("div", { class: "aside" }, unmeasured > 0 && `traffic not measured in ${counted(unmeasured, "scenario")}`),
  );
}

/** @type {(run: Run) => Child} */
function matrixOverview(run) {
  const entries = scenarios(run);
  const names = (/** @type {"restarter" | "helper"} */ role) =>
    [...new Set(run.cases.flatMap((each) => each.pair?.[role] ?? []))].sort();
  const helpers = names("helper");
  return [
    table(
      "states matrix",
      ["", ...helpers.map((each) => `${each} helps`)],
      names("restarter").map((restarter) =>
        html(
          "tr",
          {},
          html("th", { scope: "row" }, `${restarter} restarts`),
          helpers.map((helper) => matrixCell(run, entries, restarter, helper)),
        ),
      ),
    ),
    html(
      "p",
      { class: "aside" },
      "Each cell shows the worst verdict of its scenarios, and links to them. A scenario is clean if it passes and loses no traffic. ",
      "A scenario can pass and still lose traffic: the RFCs let a topology change end a restart, and let a router refuse to help.",
    ),
  ];
}

/** @type {(entry: Entry) => Child} */
const scenarioRow = (entry) =>
  html(
    "tr",
    {},
    html("td", {}, badge(entry.verdict)),
    html(
      "td",
      {},
      html(
        "a",
        { href: hashOf(`case/${entry.id}`) },
        `${protocolName(protocolOf(entry.id))} ${entry.id.split("/").at(-1)}`,
      ),
    ),
    html("td", {}, entry.outcome, typeof entry.took_s === "number" && ` after ${lasting(entry.took_s)}`),
    html(
      "td",
      {},
      typeof entry.pair?.lost_s === "number" &&
        (entry.pair.lost_s > 0 ? html("strong", {}, `${lasting(entry.pair.lost_s)} lost`) : "none lost"),
    ),
    html(
      "td",
      { class: "aside" },
      entry.culprits?.map((each) => html("div", {}, each)),
      entry.loss_cause,
    ),
  );

/** @type {(run: Run, parameters: URLSearchParams) => Child} */
function matrixView(run, parameters) {
  const isWanted = (/** @type {Entry} */ { pair }) =>
    !parameters.has("helper") ||
    (pair?.restarter === parameters.get("restarter") && pair.helper === parameters.get("helper"));
  const isByName = parameters.has("by-name");
  const order = (/** @type {Entry[]} */ a, /** @type {Entry[]} */ b) => (isByName ? 0 : totalLoss(b) - totalLoss(a));
  const pairs = [
    ...grouped(scenarios(run).filter(isWanted), ({ pair }) => `${pair?.restarter} restarts, ${pair?.helper} helps`),
  ].sort((a, b) => order(a[1], b[1]));
  const chip = (/** @type {string} */ value, /** @type {string} */ label) =>
    html(
      "a",
      {
        href: hashOf("matrix", { ...Object.fromEntries(parameters), "by-name": value }),
        "aria-current": isByName === Boolean(value),
      },
      label,
    );
  return [
    html("h1", {}, "Interoperability matrix"),
    matrixOverview(run),
    html("p", { class: "tally" }, "Sort by", chip("", "traffic lost"), chip("yes", "name")),
    pairs.map(([title, entries]) => [
      html("h2", {}, title, totalLoss(entries) > 0 && `: ${lasting(totalLoss(entries))} lost in total`),
      table(
        "list scenarios",
        ["Verdict", "Scenario", "Restart", "Traffic", "Violations, or the cause of the loss"],
        entries.sort((a, b) => order([a], [b])).map(scenarioRow),
      ),
    ]),
  ];
}
