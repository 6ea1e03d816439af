// The results by requirement: the standing of each, and the list of all.

/** @type {(run: Run, requirements: Requirement[], protocol?: string, dispensable?: string[]) => { standing: Standing, cases: number }} */
function standingOf(run, requirements, protocol, dispensable = []) {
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
  const isPartial =
    run.standings[worst] === "pass" && !requirements.every((one) => hasHeld(one) || dispensable.includes(one.id));
  return { standing: isPartial ? "partly" : run.standings[worst], cases: cases.size };
}

/** @type {(run: Run) => Standing[]} The worst first. */
const allStandings = (run) => [...run.standings, "partly", "not-run", "untestable"];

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
  const chips = html("div", {});
  const list = html("div", {});
  const standings = new Map(run.requirements.map((each) => [each, standingOf(run, [each]).standing]));
  const index = new Map(run.requirements.map((each) => [each, searchableRequirement(run, each)]));
  /** @type {(name: string, value: string, label: Child) => Child} */
  const chip = (name, value, label) =>
    html(
      "a",
      {
        href: hashOf("conformance", { ...Object.fromEntries(parameters), [name]: value }),
        "aria-current": value === (parameters.get(name) ?? ""),
      },
      label,
    );
  const byDocument = (/** @type {Requirement[]} */ requirements) => {
    const judged = (/** @type {Requirement[]} */ some) =>
      some.filter((each) => each.cases.some(([, rank]) => run.standings[rank] !== "unsupported")).length;
    return [...grouped(requirements, (each) => protocolOf(each.id))].sort((a, b) => judged(b[1]) - judged(a[1]));
  };
  const draw = () => {
    const matches = matcherOf(parameters.get("q"));
    const found = [...index].filter(([, each]) => matches(each)).map(([requirement]) => requirement);
    const inDocument = found.filter((each) => [null, protocolOf(each.id)].includes(parameters.get("document")));
    const all = grouped(inDocument, (each) => standings.get(each) ?? "");
    const present = allStandings(run).filter((each) => all.has(each));
    const shown = parameters.has("standing") ? (all.get(parameters.get("standing") ?? "") ?? []) : inDocument;
    const violated = (/** @type {Requirement[]} */ some) => some.filter((each) => isBroken(standings.get(each))).length;
    fill(
      chips,
      html(
        "p",
        { class: "tally documents" },
        chip("document", "", "All specifications"),
        byDocument(found).map(([name, some]) =>
          chip("document", name, [
            documentName(name),
            violated(some) > 0 && html("small", { class: "fail" }, ` ${violated(some)} violated`),
          ]),
        ),
      ),
      html(
        "p",
        { class: "tally" },
        chip("standing", "", `All ${inDocument.length}`),
        present.map((each) => chip("standing", each, badge(each, all.get(each)?.length))),
      ),
      key(present),
    );
    fill(
      list,
      shown.length === 0 && html("p", {}, "No requirement matches."),
      byDocument(shown).map(([name, requirements]) => [
        html("h2", {}, `${documentName(name)}: ${run.documents.find((each) => each.name === name)?.title ?? ""}`),
        table(
          "list statement-table",
          ["Result", "Requirement", "Cases"],
          requirements.map((each) => statementRow(run, each)),
        ),
      ]),
    );
  };
  draw();
  return [
    html("h1", {}, "Conformance"),
    html(
      "p",
      {},
      "This page lists every requirement that gracecheck knows, with the worst result from any case. The wording is gracecheck's, not the RFC's.",
      run.cases.some((each) => each.pair) && " The results of all routers are combined.",
      run.has_statement && [
        " To print and sign the results, open the ",
        html("a", { href: "statement.html" }, "conformance statement"),
        ".",
      ],
    ),
    searchField("conformance", parameters, "Search the requirements", draw),
    chips,
    list,
  ];
}
