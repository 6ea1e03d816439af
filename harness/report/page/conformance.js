// The results by requirement: the state tables and the conformance statement.

/** @type {(run: Run, requirements: Requirement[], protocol?: string) => { standing: Standing, cases: number }} */
function standingOf(run, requirements, protocol) {
  const casesOf = (/** @type {Requirement} */ requirement) =>
    requirement.cases.filter(([position]) => !protocol || protocolOf(run.cases[position].id) === protocol);
  const each = requirements.map(casesOf).filter((cases) => cases.length > 0);
  if (each.length === 0) {
    return { standing: requirements.every((one) => one.untestable) ? "untestable" : "not-run", cases: 0 };
  }
  const worst = each.flat().reduce((rank, [, other]) => Math.min(rank, other), Infinity);
  const cases = new Set(
    each
      .flat()
      .filter(([, rank]) => rank === worst)
      .map(([position]) => position),
  );
  const hasHeld = (/** @type {Requirement} */ one) => casesOf(one).some(([, rank]) => run.standings[rank] === "pass");
  const isPartial = run.standings[worst] === "pass" && !requirements.every(hasHeld);
  return { standing: isPartial ? "partly" : run.standings[worst], cases: cases.size };
}

/** @type {(run: Run) => Standing[]} The worst first. */
const allStandings = (run) => [...run.standings, "partly", "not-run", "untestable"];

/** @type {(run: Run, entry: StateTable["entries"][0]) => Requirement[]} */
const requirementsOf = (run, entry) => run.requirements.filter((each) => entry.requirements.includes(each.id));

/** @type {(run: Run, stateTable: StateTable, entry: StateTable["entries"][0]) => Child} */
function stateCell(run, stateTable, entry) {
  const requirements = requirementsOf(run, entry);
  const requirement = entry.requirements.join(" ");
  return html(
    "td",
    {
      class: `cell ${standingOf(run, requirements).standing}`,
      title: requirements.map((each) => each.statement).join("\n"),
    },
    html("div", {}, entry.action),
    stateTable.protocols.map((group) => {
      const { standing, cases } = standingOf(run, requirements, group);
      const label = [stateTable.protocols.length > 1 && html("small", {}, `${group.slice(-2)} `), badge(standing)];
      return cases > 0 ? html("a", { href: hashOf("cases", { requirement, group }) }, label) : html("span", {}, label);
    }),
  );
}

/** @type {(run: Run) => Child} */
function tablesView(run) {
  const drawn = run.documents
    .flatMap((each) => each.tables)
    .map((stateTable) => {
      const cells = grouped(stateTable.entries, (entry) => standingOf(run, requirementsOf(run, entry)).standing);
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
      "Rows are events and columns are states. Each cell says what a router must do, shows the worst verdict of the checks for that action, and links to the cases.",
    ),
    drawn,
    key(["partly", "not-reached", "unsupported", "not-run"]),
  ];
}

/** @type {(run: Run, requirement: Requirement) => Child} */
function statementRow(run, requirement) {
  const { standing } = standingOf(run, [requirement]);
  const ranks = [...grouped(requirement.cases, ([, rank]) => run.standings[rank])].sort(
    (a, b) => a[1][0][1] - b[1][0][1],
  );
  const unsupported = standing === "unsupported" && run.cases[requirement.cases[0][0]].reason;
  return html(
    "tr",
    {},
    html("td", {}, badge(standing)),
    html(
      "td",
      {},
      requirement.statement,
      html(
        "div",
        { class: "aside" },
        `${requirement.level} · `,
        sourceLink(requirement.id),
        " · ",
        html("code", {}, requirement.id),
      ),
    ),
    html(
      "td",
      { class: "aside" },
      ranks.length > 0 &&
        html(
          "a",
          { href: hashOf("cases", { requirement: requirement.id }) },
          ranks.map(([name, cases]) => `${cases.length} ${name.replace("-", " ")}`).join(", "),
        ),
      html("div", {}, requirement.untestable ?? unsupported),
      run.findings
        .find((each) => each.requirement === requirement.id)
        ?.routers.map((each) => html("div", {}, `violated by ${each}`)),
    ),
  );
}

/** @type {(run: Run, parameters: URLSearchParams) => Child} */
function conformanceView(run, parameters) {
  const wanted = parameters.get("standing");
  const all = grouped(run.requirements, (each) => standingOf(run, [each]).standing);
  const present = allStandings(run).filter((each) => all.has(each));
  const shown = wanted ? (all.get(wanted) ?? []) : run.requirements;
  return [
    html("h1", {}, "Conformance statement"),
    html(
      "p",
      {},
      "This page lists every requirement that gracecheck knows, with the worst result from any case. The wording is gracecheck's, not the RFC's.",
      run.cases.some((each) => each.pair) && " The results of all routers are combined.",
    ),
    html(
      "p",
      { class: "tally" },
      html("a", { href: hashOf("conformance"), "aria-current": !wanted }, `All ${run.requirements.length}`),
      present.map((standing) =>
        html(
          "a",
          { href: hashOf("conformance", { standing }), "aria-current": standing === wanted },
          badge(standing, all.get(standing)?.length),
        ),
      ),
    ),
    key(present),
    [...grouped(shown, (each) => protocolOf(each.id))]
      .sort((a, b) => b[1].length - a[1].length)
      .map(([name, requirements]) => [
        html("h2", {}, `${documentName(name)}: ${run.documents.find((each) => each.name === name)?.title ?? ""}`),
        table(
          "list statement-table",
          ["Result", "Requirement", "Cases"],
          requirements.map((each) => statementRow(run, each)),
        ),
      ]),
  ];
}
