// The state tables, with the result for each cell.

/** @type {(run: Run, entry: StateTable["entries"][0]) => Requirement[]} */
const requirementsOf = (run, entry) => run.requirements.filter((each) => entry.requirements.includes(each.id));

/** @type {(run: Run, stateTable: StateTable, entry: StateTable["entries"][0]) => Standing} For all its protocols. */
function cellStanding(run, { protocols }, entry) {
  const each = protocols.map(
    (protocol) => standingOf(run, requirementsOf(run, entry), protocol, entry.where_applicable).standing,
  );
  const worst = allStandings(run).find((standing) => each.includes(standing)) ?? "not-run";
  return worst === "pass" && each.includes("partly") ? "partly" : worst;
}

/** @type {(run: Run, requirement: Requirement, protocols: string[]) => boolean} */
const isViolatedIn = (run, requirement, protocols) =>
  protocols.some((each) => isBroken(standingOf(run, [requirement], each).standing));

/** @type {(run: Run) => Child} */
const violationsOutsideTables = (run) =>
  run.outside_tables.length > 0 &&
  html(
    "div",
    { class: `notice outside ${run.outside_tables.some((each) => each.verdict === "fail") ? "fail" : "warn"}` },
    html("b", {}, "Violations that belong to no cell of these tables"),
    html(
      "ul",
      {},
      run.outside_tables.map(({ requirement, verdict, observed, cases }) =>
        html(
          "li",
          {},
          badge(verdict),
          " ",
          html(
            "a",
            { href: hashOf("cases", { requirement, broken: "yes" }) },
            run.requirements.find((each) => each.id === requirement)?.violation ?? observed,
          ),
          " ",
          html("small", {}, `${requirement}, ${counted(cases.length, "case")}`),
        ),
      ),
    ),
  );

/** @type {(run: Run, stateTable: StateTable, entry: StateTable["entries"][0]) => Child} */
function stateCell(run, stateTable, entry) {
  const requirements = requirementsOf(run, entry);
  const requirement = entry.requirements.join(" ");
  return html(
    "td",
    {
      class: `cell ${cellStanding(run, stateTable, entry)}`,
    },
    html("div", {}, entry.action),
    stateTable.protocols.map((group) => {
      const { standing, cases } = standingOf(run, requirements, group, entry.where_applicable);
      const label = [stateTable.protocols.length > 1 && html("small", {}, `${group.slice(-2)} `), badge(standing)];
      return cases > 0 ? html("a", { href: hashOf("cases", { requirement, group }) }, label) : html("span", {}, label);
    }),
    requirements
      .filter((each) => isViolatedIn(run, each, stateTable.protocols))
      .map((each) => html("div", { class: "aside" }, each.violation ?? each.id)),
  );
}

/** @type {(run: Run) => Child} */
function tablesView(run) {
  const drawn = run.documents
    .flatMap((each) => each.tables)
    .map((stateTable) => {
      const cells = grouped(stateTable.entries, (entry) => cellStanding(run, stateTable, entry));
      const present = allStandings(run).filter((each) => cells.has(each));
      const rows = [...grouped(stateTable.entries, (each) => each.event)].map(([event, entries]) =>
        html(
          "tr",
          {},
          html("th", { scope: "row" }, event),
          stateTable.states.map((state) => {
            const entry = entries.find((each) => each.state === state);
            return entry ? stateCell(run, stateTable, entry) : html("td", {});
          }),
        ),
      );
      return html(
        "details",
        { class: "state-table", open: present.some((each) => each !== "unsupported" && each !== "not-run") },
        html(
          "summary",
          {},
          html("h2", {}, stateTable.title),
          present.map((each) => [" ", badge(each, cells.get(each)?.length)]),
        ),
        table("states", ["Event", ...stateTable.states], rows),
      );
    });
  return [
    html("h1", {}, "State tables"),
    html(
      "p",
      {},
      "Rows are events and columns are states. Each cell says what a router must do, shows the worst result of all requirements that the action stands for, and links to the cases.",
    ),
    violationsOutsideTables(run),
    drawn,
    key(["partly", "not-reached", "unsupported", "not-run"]),
  ];
}
