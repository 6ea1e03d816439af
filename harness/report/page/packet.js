// One packet's decoded fields.

/** @type {(page: CasePage, mark: Mark) => boolean} */
const isViolation = ({ result }, mark) => mark.paths.length > 0 && isBroken(result.checks[mark.check].verdict);

/** @type {(page: CasePage, check: number) => Mark | undefined} The packet that violates a check, if there is one. */
const violatingMark = (page, check) =>
  page.ladder.marks.findLast((each) => each.check === check && isViolation(page, each));

/** @type {(page: CasePage, field: number, path: number[], marks: Mark[]) => Child} */
function fieldItem(page, field, path, marks) {
  const [name, value, parts] = page.ladder.fields[field];
  const leadsTo = (/** @type {number[]} */ target) => path.every((each, i) => target[i] === each);
  const here = marks.filter((mark) => mark.paths.some((each) => each.length === path.length && leadsTo(each)));
  const violating = here.find((each) => isViolation(page, each));
  const line = [html("span", { class: "name" }, name, Boolean(value) && ": "), value];
  const verdict = violating ? ` ✗ ${violating.unchanged ? "never changed" : "at fault"}` : " ◂ checked";
  const notes = new Set(here.filter((each) => isViolation(page, each) && each.note).map((each) => each.note));
  const label =
    here.length > 0
      ? [
          html("mark", { class: violating ? "offending" : "at-issue", tabindex: -1 }, line, html("b", {}, verdict)),
          [...notes].map((note) => html("span", { class: "field-note" }, note)),
        ]
      : line;
  if (parts.length === 0) {
    return html("li", {}, label);
  }
  const isPointedAt = marks.some((mark) =>
    mark.paths.some((each) => leadsTo(each) || each.every((step, i) => path[i] === step)),
  );
  const isTopLayer =
    path.length > 1 ? marks.every((each) => each.paths.length === 0) : /^(?!Ethernet|IP|Internet)/.test(name);
  return html(
    "li",
    {},
    html(
      "details",
      { open: isPointedAt || isTopLayer },
      html("summary", {}, label),
      html(
        "ul",
        {},
        parts.map((part, i) => fieldItem(page, part, [...path, i], marks)),
      ),
    ),
  );
}

/** @type {(page: CasePage, frame: Frame, close: () => void) => Child} */
function packetPanel(page, [number, time, link, from, , , field], close) {
  const { ladder, result } = page;
  const [remark, summary, layers] = ladder.fields[field];
  const marks = ladder.marks.filter((each) => each.frame === number && isTold(result, result.checks[each.check]));
  const sender =
    from === null ? "an unknown sender" : `${ladder.routers[from].name} (${roleLabel(ladder.routers[from])})`;
  return [
    html("h3", {}, `Frame ${number}`, html("button", { type: "button", class: "plain", onclick: close }, "Close")),
    html("p", {}, summary, Boolean(remark) && html("em", {}, ` (${remark})`)),
    html("p", { class: "aside" }, `From ${sender} on ${ladder.links[link].name}, at ${time.toFixed(3)} s`),
    marks.map((mark) => {
      const check = result.checks[mark.check];
      return html(
        "div",
        { class: `notice ${check.verdict}` },
        badge(check.verdict),
        " ",
        isViolation(page, mark)
          ? [
              `Check ${mark.check + 1}`,
              facts([
                ["Expected", check.expected],
                ["Observed", check.observed],
              ]),
            ]
          : `Check ${mark.check + 1} cites this frame.`,
      );
    }),
    html(
      "ul",
      { class: "fields" },
      layers.map((layer, i) => fieldItem(page, layer, [i], marks)),
    ),
  ];
}
