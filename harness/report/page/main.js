// The frame of the page: its views by the address's fragment, the theme, the keys and printing.

/** @type {(run: Run) => [path: string, title: string, draw: (parameters: URLSearchParams) => Child][]} */
function viewsOf(run) {
  /** @type {ReturnType<typeof viewsOf>} */
  const views = [
    ["", "Summary", () => summaryView(run)],
    ["matrix", "Matrix", (parameters) => matrixView(run, parameters)],
    ["tables", "State tables", () => tablesView(run)],
    ["conformance", "Conformance", (parameters) => conformanceView(run, parameters)],
    ["cases", "Cases", (parameters) => casesView(run, parameters)],
    ["origin", "Run details", () => originView(run.run)],
  ];
  return views.filter(([path]) => path !== "matrix" || run.cases.some((each) => each.pair));
}

/** @type {() => [path: string, parameters: URLSearchParams]} */
function place() {
  const [path, query] = location.hash.replace(/^#\/?/, "").split("?");
  try {
    return [decodeURIComponent(path), new URLSearchParams(query)];
  } catch {
    return ["", new URLSearchParams()];
  }
}

/** @type {(run: Run) => Promise<void>} */
async function route(run) {
  const { hash } = location;
  /** @type {Spot | null} */
  const spot = history.state;
  const [path, parameters] = place();
  const views = viewsOf(run);
  const [current, , draw] = views.find((each) => each[0] === (path.startsWith("case/") ? "cases" : path)) ?? views[0];
  const { view, afterwards } = path.startsWith("case/")
    ? await caseView(run, path.slice("case/".length), parameters)
    : { view: draw(parameters), afterwards: undefined };
  if (hash !== location.hash) {
    return;
  }
  fill(
    byId("views"),
    views.map(([each, title]) => html("a", { href: hashOf(each), "aria-current": each === current && "page" }, title)),
    run.has_statement && html("a", { href: "statement.html" }, "Statement"),
  );
  fill(byId("main"), current !== "" && gaps(run), view);
  document.title = `${document.querySelector("h1")?.lastChild?.textContent} · gracecheck`;
  scrollTo(0, 0);
  (parameters.has("focus") ? byId("search") : byId("main"))?.focus({ preventScroll: true });
  afterwards?.();
  if (spot || !parameters.has("frame")) {
    returnTo(spot);
  }
  drawnHash = location.hash;
}

const themeKey = "gracecheck-theme";

/** @type {(use: (storage: Storage) => void) => void} */
function withStorage(use) {
  try {
    use(localStorage);
  } catch {
    // The browser refuses to store anything, so the theme lasts only as long as the page.
  }
}

function switchTheme() {
  const { dataset } = document.documentElement;
  const isDark = dataset.theme ? dataset.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  dataset.theme = isDark ? "light" : "dark";
  withStorage((storage) => storage.setItem(themeKey, String(dataset.theme)));
}

function recallTheme() {
  withStorage((storage) => {
    const theme = storage.getItem(themeKey);
    if (theme) {
      document.documentElement.dataset.theme = theme;
    }
  });
}

/** @type {(run: Run) => void} On paper the summary is followed by all the other views, but for the list of cases. */
function printWhole(run) {
  addEventListener("beforeprint", () => {
    if (place()[0] === "") {
      const rest = viewsOf(run).filter(([path]) => path !== "" && path !== "cases");
      byId("main").append(
        html(
          "div",
          { id: "appendix" },
          rest.map(([, , draw]) => html("section", { class: "sheet" }, draw(new URLSearchParams()))),
        ),
      );
    }
  });
  addEventListener("afterprint", () => document.getElementById("appendix")?.remove());
}

/** @type {(event: KeyboardEvent) => void} */
function searchOnSlash(event) {
  if (event.key === "/" && !event.ctrlKey && !event.metaKey && event.target !== document.getElementById("search")) {
    event.preventDefault();
    const field = document.getElementById("search");
    field?.focus();
    if (!field) {
      rememberSpot();
      location.hash = hashOf("cases", { focus: "search" });
    }
  }
}

addEventListener("DOMContentLoaded", () => {
  /** @type {Run | Comparison} */
  const report = JSON.parse(byId("data").textContent ?? "");
  recallTheme();
  keepSpots();
  fill(
    byId("top"),
    html(
      "span",
      { class: "brand" },
      html("b", {}, "gracecheck"),
      report.kind === "run" &&
        report.captures.length === 0 &&
        !report.cases.some((each) => each.pair) &&
        ` ${report.run.name} ${report.run.version}`,
    ),
    html("nav", { id: "views", "aria-label": "Views" }),
    html("button", { type: "button", class: "plain", onclick: switchTheme }, "Light / dark"),
  );
  if (report.kind === "comparison") {
    fill(byId("main"), comparisonView(report));
    returnTo(history.state);
    return;
  }
  addEventListener("hashchange", () => route(report));
  addEventListener("keydown", searchOnSlash);
  printWhole(report);
  route(report);
});
