// How the report was made.

/** @type {(profile: Origin["profiles"][0]) => Child} */
const profileTable = (profile) => [
  html("h3", {}, `Profile of ${profile.name}`),
  html(
    "p",
    {},
    `Type of DUT: ${profile.reached_as}. Each time window includes ${lasting(profile.tolerance_s)} of tolerance.`,
  ),
  table(
    "list",
    ["Protocol", "Claimed capabilities", "Timers, in seconds"],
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
  html("h1", {}, "Run details"),
  html(
    "p",
    {},
    "gracecheck judges a router by the packets that it sends and forwards, never by its logs. ",
    "report.json has every result and the SHA-256 of every other file. This command checks the files against those digests, and checks the signature of a signed report:",
  ),
  html("p", {}, copyable("gracecheck verify FOLDER")),
  html(
    "p",
    {},
    ["report.json", "summary.md", "junit.xml"].map((name) => [html("a", { href: name }, name), " "]),
  ),
  made.length === 0 && html("p", {}, "The gracecheck version that ran the cases recorded no further details."),
  made.map((origin, i) => [
    html("h2", {}, made.length > 1 ? `Part ${i + 1}` : "The run"),
    facts([
      ["Command", copyable(origin.command)],
      ["gracecheck", origin.gracecheck],
      ["Started", origin.date],
      ["Duration", made.length === 1 && lasting(wall_s)],
      ["Kernel", origin.kernel],
      ["Speed", origin.speed === null ? "no real-time clock was used" : `${origin.speed} × real time`],
      ["Seed", origin.seed === null ? "none (the run made no random choices)" : String(origin.seed)],
    ]),
    JSON.stringify(origin.profiles) !== JSON.stringify(made[i - 1]?.profiles) && origin.profiles.map(profileTable),
  ]),
];
