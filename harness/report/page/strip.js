// The whole case on one linear time axis: steps, packets, windows, and probe traffic with its gaps.

/** @type {(page: CasePage, show: (number: number) => void) => Child} */
function timeStrip(page, show) {
  const { result, ladder } = page;
  const times = ladder.frames.map((each) => each[1]);
  const [begin, end] = [Math.min(...times), Math.max(...times)];
  const percent = (/** @type {number} */ time) =>
    (100 * (Math.min(Math.max(time, begin), end) - begin)) / (end - begin || 1);
  /** @type {(span: Span, className: string, title: string) => Child} */
  const bar = ({ from_s, to_s }, className, title) =>
    html("span", {
      class: `bar ${className}`,
      title,
      style: `left:${percent(from_s)}%;width:${percent(to_s) - percent(from_s)}%`,
    });
  /** @type {(moments: number[], className: string) => Child} */
  const ticks = (moments, className) =>
    svg(
      "svg",
      { viewBox: "0 0 100 1", preserveAspectRatio: "none", "aria-hidden": true },
      svg("path", { class: className, d: moments.map((each) => `M${percent(each).toFixed(2)} 0V1`).join("") }),
    );
  const jump = (/** @type {MouseEvent} */ event) => {
    const { left, width } = /** @type {Element} */ (event.currentTarget).getBoundingClientRect();
    const distance = (/** @type {Frame} */ frame) =>
      Math.abs(percent(frame[1]) - (100 * (event.clientX - left)) / width);
    show(ladder.frames.reduce((best, each) => (distance(each) < distance(best) ? each : best))[0]);
  };
  /** @type {(label: Child, ...content: Child[]) => Child} */
  const track = (label, ...content) => [
    html("div", { class: "label" }, label),
    html("div", { class: "track", onclick: jump }, content),
  ];

  const senders = routerOrder(ladder)
    .slice(0, mostRoutersDrawn)
    .map((router) => {
      const own = ladder.frames.filter((each) => each[3] === router);
      const { name } = ladder.routers[router];
      return track(
        [roleLabel(ladder.routers[router]), html("small", {}, ` ${name}`)],
        ticks(
          own.filter((each) => each[5]).map((each) => each[1]),
          "routine",
        ),
        ticks(
          own.filter((each) => !each[5]).map((each) => each[1]),
          "notable",
        ),
      );
    });
  const windows = result.checks.map((check, i) => {
    const violating = ladder.frames.find((each) => each[0] === violatingMark(page, i)?.frame);
    return (
      Boolean(check.window || violating) &&
      track(
        [`check ${i + 1} `, badge(check.verdict)],
        check.window && bar(check.window, check.verdict, check.expected),
        violating &&
          html("b", { class: "pin", style: `left:${percent(violating[1])}%`, title: `Frame ${violating[0]}` }, "✗"),
      )
    );
  });
  const flows = result.traffic.map((flow) =>
    track(
      ["probes", html("small", {}, ` ${flow.destination}`)],
      bar(flow.span, "flowing", `${flow.sent} sent, ${flow.lost} lost`),
      flow.gaps.map((gap) => bar(gap, "lost", `lost for ${lasting(gap.to_s - gap.from_s)}`)),
    ),
  );
  const pace =
    [0.1, 0.5, 1, 2, 5, 10, 20, 60, 300, 1800].find((each) => (end - begin) / each < (innerWidth < 600 ? 4 : 8)) ??
    Math.ceil((end - begin) / 3);
  const marks = Array.from({ length: 9 }, (_, i) => (Math.ceil(begin / pace) + i) * pace).filter((each) => each <= end);
  return html(
    "div",
    { class: "strip" },
    senders,
    windows,
    flows,
    html("div", {}),
    html(
      "div",
      { class: "axis" },
      marks.map((each) => html("span", { style: `left:${percent(each)}%` }, `${Number(each.toFixed(1))} s`)),
    ),
  );
}
