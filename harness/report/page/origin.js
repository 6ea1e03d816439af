// How the report was made.

/** @type {(profile: Origin["profiles"][0]) => Child} */
const profileTable = (profile) => [
  html("h3", {}, `Profile of ${profile.name}`),
  html(
    "p",
    {},
    `Reached as: ${profile.reached_as}. Each time window has ${lasting(profile.tolerance_s)} of tolerance.`,
  ),
  table(
    "list",
    ["Protocol", "It claims", "Timers, in seconds"],
    profile.protocols.map((each) =>
      html(
        "tr",
        {},
        html("td", {}, protocolName(each.name), each.edition && ` (${each.edition})`),
        html("td", {}, each.capabilities.join(", ") || "the base protocol only"),
        html(
          "td",
          {},
          Object.entries(each.timers)
            .map(([name, value]) => `${name} ${value}`)
            .join(", "),
        ),
      ),
    ),
  ),
];

/** @type {(heading: Heading) => Child} */
const originView = ({ made, wall_s }) => [
  html("h1", {}, "How this report was made"),
  html(
    "p",
    {},
    "gracecheck judges a router by the packets that it sends and forwards, never by its logs. ",
    "report.json has every result and the SHA-256 of every other file. This command holds the folder against it:",
  ),
  html("p", {}, copyable("gracecheck verify FOLDER")),
  html(
    "p",
    {},
    ["report.json", "summary.md", "junit.xml"].map((name) => [html("a", { href: name }, name), " "]),
  ),
  made.length === 0 && html("p", {}, "The version that ran the cases recorded no more."),
  made.map((origin, i) => [
    html("h2", {}, made.length > 1 ? `Part ${i + 1}` : "The run"),
    facts([
      ["Command", copyable(origin.command)],
      ["gracecheck", origin.gracecheck],
      ["Began", origin.date],
      ["Took", made.length === 1 && lasting(wall_s)],
      ["Kernel", origin.kernel],
      ["Speed", origin.speed === null ? "no real clock was used" : `${origin.speed} × real time`],
      ["Seed", origin.seed === null ? "none: nothing was left to chance" : String(origin.seed)],
    ]),
    JSON.stringify(origin.profiles) !== JSON.stringify(made[i - 1]?.profiles) && origin.profiles.map(profileTable),
  ]),
];
