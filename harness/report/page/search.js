// The search field, and what a search matches.

/** @type {(pattern: string) => RegExp} As on the command line, `*` also matches `/`, and a pattern selects all below it. */
function patternOf(pattern) {
  const source = pattern
    .replace(/[.+^$()|{}\\]/g, "\\$&")
    .replace(/\*+/g, ".*")
    .replaceAll("?", ".")
    .replaceAll("[!", "[^");
  try {
    return new RegExp(`^${source}(/|$)`);
  } catch {
    return /(?!)/;
  }
}

/** @typedef {{ ids: string[], text: string }} Searchable Both are in lower case. */

/** @type {(query: string | null) => (item: Searchable) => boolean} Every word must match. A pattern matches an id. */
function matcherOf(query) {
  const tests = (query ?? "")
    .toLowerCase()
    .split(/\s+/)
    .map((word) => word.replace(/^['"]|['"]$/g, ""))
    .map((word) => {
      const pattern = /[*?[]/.test(word) && patternOf(word);
      return (/** @type {Searchable} */ { ids, text }) =>
        pattern ? ids.some((id) => pattern.test(id)) : text.includes(word);
    });
  return (item) => tests.every((test) => test(item));
}

/** @type {(requirement: Requirement) => string} */
const wordsOf = ({ id, level, statement }) => `${id} ${documentName(protocolOf(id))} ${level} ${statement}`;

/** @type {(ids: string[], words: string[]) => Searchable} */
const searchable = (ids, words) => ({
  ids: ids.map((each) => each.toLowerCase()),
  text: words.join(" ").toLowerCase(),
});

/** @type {Searchable[] | undefined} */
let caseIndex;

/** @type {(run: Run) => Searchable[]} A case is found by the requirements that it meets too. */
function searchableCases(run) {
  if (!caseIndex) {
    const found = run.cases.map(({ id, title, reason, unstable }) => ({
      ids: [id],
      words: [id, protocolName(protocolOf(id)), title, reason, unstable ? "unstable" : ""],
    }));
    for (const requirement of run.requirements) {
      for (const [position] of requirement.cases) {
        found[position].ids.push(requirement.id);
        found[position].words.push(wordsOf(requirement));
      }
    }
    for (const { title, cases } of run.problems) {
      for (const position of cases) {
        found[position].words.push(title);
      }
    }
    caseIndex = found.map(({ ids, words }) => searchable(ids, words));
  }
  return caseIndex;
}

/** @type {(run: Run, requirement: Requirement) => Searchable} */
function searchableRequirement(run, requirement) {
  const cases = requirement.cases.map(([position]) => run.cases[position].id);
  const title = run.documents.find((each) => each.name === protocolOf(requirement.id))?.title ?? "";
  return searchable(
    [requirement.id, ...cases],
    [wordsOf(requirement), title, ...new Set(cases.map((id) => protocolName(protocolOf(id))))],
  );
}

/** @type {(view: string, parameters: URLSearchParams, label: string, draw: () => void) => HTMLElement} */
function searchField(view, parameters, label, draw) {
  const field = html("input", {
    id: "search",
    type: "search",
    value: parameters.get("q") ?? "",
    placeholder: "Words, ids or patterns such as ospfv2/*  ( / )",
    "aria-label": label,
  });
  field.addEventListener("input", () => {
    parameters.set("q", field.value);
    replaceHash(hashOf(view, Object.fromEntries(parameters)));
    draw();
  });
  return field;
}
