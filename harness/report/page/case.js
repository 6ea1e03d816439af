// One case: its purpose, its checks, its evidence and its exchange.

/** @type {Map<number, CasePage>} */
const receivedPages = new Map();

/** @type {(position: number, page: CasePage) => void} Each script in pages/ calls it. */
function receivePage(position, page) {
  receivedPages.set(position, page);
}

/** @type {(position: number) => Promise<CasePage | undefined>} */
async function loadPage(position) {
  if (!receivedPages.has(position)) {
    await new Promise((done) =>
      document.head.append(html("script", { src: `pages/${position}.js`, onload: done, onerror: done })),
    );
  }
  return receivedPages.get(position);
}

/** @type {(frames: number[], diagram?: LadderDiagram) => Child} */
const frameButtons = (frames, diagram) =>
  [...new Set(frames)].map((each) => [
    html("button", { type: "button", class: "plain", onclick: () => diagram?.show(each) }, each),
    " ",
  ]);

/** @type {(check: Check, position: number, diagram?: LadderDiagram) => Child} */
function checkCard(check, position, diagram) {
  const violating = diagram && violatingMark(diagram.page, position);
  const last = Math.max(...check.frames);
  return html(
    "article",
    { class: `card ${check.verdict}` },
    html("h3", {}, badge(check.verdict), ` Check ${position + 1}: ${check.statement}`),
    html(
      "p",
      { class: "aside" },
      `${check.level} · `,
      sourceLink(check.requirement),
      " · ",
      html("code", {}, check.requirement),
    ),
    facts([
      ["Router", check.router],
      ["Expected", check.expected],
      ["Observed", check.observed],
      ["Frames", check.frames.length > 0 && frameButtons(check.frames, diagram)],
    ]),
    diagram &&
      isBroken(check.verdict) &&
      last > 0 &&
      html(
        "button",
        { type: "button", class: "primary", onclick: () => diagram.show(violating?.frame ?? last) },
        violating
          ? `Show ${violating.unchanged ? "the unchanged packet" : "the faulty packet"}: frame ${violating.frame}`
          : "Show the packets of this check",
      ),
  );
}

/** @type {(result: Result) => Child} */
function outcomeFacts(result) {
  const { restart, baseline, traffic } = result;
  const isExplained = result.checks.some((each) => isBroken(each.verdict) && each.verdict === result.verdict);
  return facts([
    ["Reason", !isExplained && result.reason],
    [
      "Restart",
      restart && [
        restart.outcome,
        restart.duration_s !== null && ` after ${lasting(restart.duration_s)}`,
        restart.helpers.length > 0 && `, with help from ${restart.helpers.join(", ")}`,
      ],
    ],
    ["Because", restart?.cause],
    [
      "Began",
      restart?.began_ms !== undefined &&
        new Date(restart.began_ms).toISOString().replace("T", " ").replace("Z", " UTC"),
    ],
    [
      "Traffic",
      traffic.length > 0 &&
        traffic.map((flow) =>
          html(
            "div",
            {},
            `to ${flow.destination}: ${flow.sent} probes, ${flow.lost} lost`,
            flow.lost > 0 && `, longest gap ${lasting(flow.longest_gap_s)}`,
            flow.intended?.map((each) => `; the loss of ${each.lost} of the probes was intended: ${each.reason}`),
          ),
        ),
    ],
    ["Baseline", baseline && (baseline.change === "none" ? baseline.detail : `${baseline.change}: ${baseline.detail}`)],
    ["First attempt", result.first_attempt && `inconclusive: ${result.first_attempt}`],
    ["Daemon's notes", result.notes?.map((note) => html("div", {}, note))],
  ]);
}

/** @type {(result: Result) => Child} */
function evidenceFacts(result) {
  /** @type {(path: string) => Child} */
  const link = (path) => html("a", { href: `./${encodedPath(path)}`, title: path }, path.split("/").at(-1));
  const sets = grouped(result.configuration, (path) => path.match(/\/config-([^/]*)\//)?.[1] ?? "");
  const configuration = [...sets].map(([which, paths]) =>
    html(
      "div",
      {},
      sets.size > 1 && `${which.replace(/^\d/, "DUT $&")}: `,
      paths.map((path, i) => [i > 0 && ", ", link(path)]),
    ),
  );
  const broken = result.checks.filter((each) => isBroken(each.verdict));
  const frames = [...new Set(broken.length > 0 ? broken.flatMap((each) => each.frames) : citedFrames(result))].sort(
    (a, b) => a - b,
  );
  return facts([
    ["Capture", result.capture && link(result.capture)],
    ["DUT's log", result.log && link(result.log)],
    ["Configuration", sets.size > 0 && configuration],
    ["Also saved", result.attachments?.map((path, i) => [i > 0 && ", ", link(path)])],
    [
      "Earlier attempts",
      result.earlier_attempts?.map((each) =>
        html(
          "div",
          {},
          `${each.verdict}: ${each.reason}`,
          each.evidence.slice(0, 2).map((path) => [", ", link(path)]),
        ),
      ),
    ],
    ["Wireshark filter", frames.length > 0 && copyable(`frame.number in {${frames.join(", ")}}`)],
    ["Rerun command", result.rerun && copyable(result.rerun)],
  ]);
}

/** @type {(diagram: LadderDiagram) => Child} */
function exchangeSection(diagram) {
  const { ladder } = diagram.page;
  return [
    html("h2", {}, "Packet exchange"),
    Boolean(ladder.problem) &&
      html("p", { class: "notice error" }, `The rest of the capture cannot be read: ${ladder.problem}.`),
    ladder.abridged &&
      html(
        "p",
        { class: "notice" },
        "The exchange is long, so its later part shows only the packets that the results cite. The capture has every packet.",
      ),
    ladder.frames.length > 0
      ? [timeStrip(diagram.page, (number) => diagram.show(number)), diagram.element]
      : html("p", {}, "There are no packets to show."),
  ];
}

/** @type {(result: Result, diagram?: LadderDiagram) => Child} What is not at the top of the page. */
function otherResults(result, diagram) {
  const held = result.checks.map((check, i) => ({ check, i })).filter(({ check }) => check.verdict === "pass");
  return [
    held.length > 0 &&
      html(
        "details",
        { open: result.verdict === "pass" && held.length <= 4 },
        html("summary", {}, `${counted(held.length, "check")} passed`),
        held.map(({ check, i }) => checkCard(check, i, diagram)),
      ),
    result.observations.map((each) =>
      html(
        "p",
        { class: "notice" },
        badge("observed"),
        ` ${each.observed} `,
        frameButtons(each.frames, diagram),
        html("code", { class: "aside" }, each.requirement),
      ),
    ),
  ];
}

/** @type {(run: Run, id: string, parameters: URLSearchParams) => Promise<{ view: Child, afterwards?: () => void }>} */
async function caseView(run, id, parameters) {
  const position = run.cases.findIndex((each) => each.id === id);
  const entry = run.cases[position];
  if (!entry) {
    return {
      view: [html("h1", {}, "No such case"), html("p", {}, "This report has no case ", html("code", {}, id), ".")],
    };
  }
  const heading = [
    html("p", { class: "kicker" }, html("code", {}, id)),
    html("h1", {}, badge(entry.verdict), " ", entry.title),
    entry.unstable &&
      html("p", { class: "notice warn" }, `Unstable: ${entry.unstable}. This page shows the worst round.`),
  ];
  if (entry.rerun !== undefined) {
    const notice =
      "This comparison has left out the evidence of this case. The report that the run itself wrote has the evidence. The option --all-evidence of gracecheck report keeps all evidence in a comparison.";
    return {
      view: [
        heading,
        facts([
          ["Reason", entry.reason],
          ["Rerun command", entry.rerun && copyable(entry.rerun)],
        ]),
        html("p", { class: "notice" }, notice),
      ],
    };
  }
  const page = entry.result ? undefined : await loadPage(position);
  const result = entry.result ?? page?.result;
  if (result?.id !== id) {
    return {
      view: [
        heading,
        html("p", {}, entry.reason),
        html(
          "p",
          { class: "notice error" },
          `The details are in pages/${position}.js, which is missing or belongs to another report. Copy the whole report folder, not only index.html.`,
        ),
      ],
    };
  }
  const diagram = page && new LadderDiagram(page);
  const wanted = (parameters.get("requirement") ?? "").split(" ");
  const rank = (/** @type {Check} */ check) =>
    verdictOrder.indexOf(check.verdict) - (wanted.includes(check.requirement) ? verdictOrder.length : 0);
  const open = result.checks
    .map((check, i) => ({ check, i }))
    .filter(({ check }) => check.verdict !== "pass")
    .sort((a, b) => rank(a.check) - rank(b.check));
  const view = [
    heading,
    html(
      "div",
      { class: "columns" },
      html(
        "section",
        {},
        outcomeFacts(result),
        open.map(({ check, i }) => checkCard(check, i, diagram)),
        otherResults(result, diagram),
      ),
      html("section", {}, page && topologyDrawing(page.ladder), evidenceFacts(result)),
    ),
    diagram && exchangeSection(diagram),
    page?.log &&
      page.log.length > 0 &&
      html(
        "details",
        { class: "log" },
        html("summary", {}, "The DUT's log (not used for any verdict)"),
        html("pre", {}, page.log.join("\n")),
      ),
  ];
  const first = page && open.length > 0 ? violatingMark(page, open[0].i)?.frame : undefined;
  return {
    view,
    afterwards: () =>
      parameters.has("frame") ? diagram?.show(Number(parameters.get("frame"))) : diagram?.select(first ?? 0),
  };
}
