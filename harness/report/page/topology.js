// The routers and links of a case: the routers in a row, and each link as a bus below them.

const mostRoutersDrawn = 8;

/** @type {(ladder: Ladder) => number[]} The routers from left to right. The DUT stands after the first link's testers. */
function routerOrder({ routers, links }) {
  const tested = links.find((each) => each.name === "test" || each.name === "restarter-witness") ?? links[0];
  const rank = (/** @type {number} */ router) => {
    if (!routers[router].emulated) {
      return routers[router].role === "restarter" ? 1 : 2;
    }
    return tested.routers.includes(router) ? 0 : 3;
  };
  return [...routers.keys()].sort((a, b) => rank(a) - rank(b));
}

/** @type {(ladder: Ladder) => Child} */
function topologyDrawing(ladder) {
  const [pitch, boxWidth, boxHeight, depth] = [162, 150, 44, 36];
  const order = routerOrder(ladder).slice(0, mostRoutersDrawn);
  const links = ladder.links
    .filter((link) => link.routers.some((each) => order.includes(each)))
    .slice(0, mostRoutersDrawn);
  if (order.length === 0) {
    return html("p", {}, "The capture shows no router.");
  }
  /** @type {(router: number, link: Ladder["links"][0]) => number} */
  const portOf = (router, link) => {
    const own = links.filter((each) => each.routers.includes(router));
    const centre = (/** @type {Ladder["links"][0]} */ each) =>
      each.routers.reduce((sum, one) => sum + order.indexOf(one), 0) / each.routers.length;
    own.sort((a, b) => centre(a) - centre(b));
    return (order.indexOf(router) + 0.5) * pitch + (own.indexOf(link) - (own.length - 1) / 2) * 22;
  };
  /** @type {[number, number][][]} What is taken at each depth. */
  const taken = [];
  const buses = links
    .map((link) => ({
      link,
      ports: link.routers.filter((each) => order.includes(each)).map((each) => portOf(each, link)),
    }))
    .sort((a, b) => Math.max(...a.ports) - Math.min(...a.ports) - (Math.max(...b.ports) - Math.min(...b.ports)))
    .map(({ link, ports }) => {
      const [left, right] = [Math.min(...ports), Math.max(...ports)];
      let level = taken.findIndex((spans) => spans.every(([from, to]) => to < left || from > right));
      level = level < 0 ? taken.push([]) - 1 : level;
      taken[level].push([left, right]);
      const y = boxHeight + 20 + level * (depth + 8);
      return svg(
        "g",
        {},
        svg("path", {
          class: "wire",
          d: `M${left} ${y}H${right}${ports.map((x) => `M${x} ${boxHeight}V${y}`).join("")}`,
        }),
        ports.map((x) => svg("circle", { cx: x, cy: y, r: 3 })),
        svg("text", { x: (left + right) / 2, y: y + 15 }, link.name),
        svg("text", { x: (left + right) / 2, y: y + 29, class: "minor" }, link.notes.join(", ")),
      );
    });
  const boxes = order.map((router, i) => {
    const { name, role, dut, emulated } = ladder.routers[router];
    const label = roleLabel(ladder.routers[router]);
    const x = (i + 0.5) * pitch;
    return svg(
      "g",
      { class: emulated ? "emulated" : "real" },
      svg("rect", { x: x - boxWidth / 2, y: 1, width: boxWidth, height: boxHeight - 1, rx: 6 }),
      svg("title", {}, label),
      svg("text", { x, y: 19, class: "role" }, label.length > 19 ? `${dut.slice(0, 8)}… ${role}` : label),
      svg("text", { x, y: 36, class: "minor" }, name),
    );
  });
  const [width, height] = [order.length * pitch, boxHeight + 12 + taken.length * (depth + 8)];
  const label = links
    .map((link) => `${link.name}: ${link.routers.map((each) => ladder.routers[each].name).join(", ")}`)
    .join("; ");
  return [
    svg(
      "svg",
      { class: "topology", viewBox: `0 0 ${width} ${height}`, width, role: "img", "aria-label": label },
      buses,
      boxes,
    ),
    ladder.routers.some((each) => each.emulated) &&
      html("p", { class: "aside" }, "Routers with a dashed outline are emulated by gracecheck."),
    (order.length < ladder.routers.length ||
      links.length < ladder.links.filter((each) => each.routers.length > 0).length) &&
      html(
        "p",
        { class: "aside" },
        `The capture has ${counted(ladder.routers.length, "router")} on ${counted(ladder.links.length, "link")}.`,
      ),
  ];
}
