// What a ladder has on each line: frames, steps, checks and gaps in order, with the routine folded away.

const longestUnfoldedSetUp = 6;

/** @type {(result: Result, check: Check) => boolean} The others are monitors that found nothing. */
const isTold = (result, check) =>
  check.verdict !== "pass" ||
  Boolean(check.window) ||
  (result.requirements.includes(check.requirement) && !check.requirement.endsWith("/dut-survives"));

/** @type {(result: Result) => Set<number>} */
const citedFrames = (result) =>
  new Set([
    ...result.checks.flatMap((each) => (isTold(result, each) ? each.frames : [])),
    ...result.observations.flatMap((each) => each.frames),
    ...(result.restart?.timeline ?? []).map((each) => each.frame),
  ]);

/** @type {(page: CasePage) => { time: number, text: string }[]} Each line begins with the time of day and the case's time. */
function timedLog({ log, ladder }) {
  const day = 86400;
  let dut = "";
  return (log ?? []).flatMap((line) => {
    dut = line.startsWith("== ") ? `${line.slice("== ".length)}: ` : dut;
    const [, hours, minutes, seconds, text] = line.match(/^(\d\d):(\d\d):(\d\d\.\d+) +[\d.]+ (.*)/) ?? [];
    const time = (3600 * Number(hours) + 60 * Number(minutes) + Number(seconds) - ladder.start_s + 1.5 * day) % day;
    return text === undefined ? [] : [{ time: time - day / 2, text: dut + text }];
  });
}

/** @type {(page: CasePage, showsLog: boolean) => Rung[]} */
function allRungs(page, showsLog) {
  const { result } = page;
  const { frames } = page.ladder;
  const end = frames.at(-1)?.[1] ?? 0;
  // A place is a frame's number, or a fraction that lies between two.
  const placeAt = (/** @type {number} */ time) =>
    (frames.find((each) => each[1] > time)?.[0] ?? Number.MAX_SAFE_INTEGER) - 0.6;
  const timeOf = (/** @type {number} */ number) => frames.find((each) => each[0] === number)?.[1] ?? end;
  /** @type {[place: number, rung: Rung][]} */
  const placed = frames.map((frame) => [frame[0], { kind: "frame", time: frame[1], frame }]);
  result.steps.forEach(({ frame, time_s, event }, i) => {
    placed.push([
      frame + (time_s > timeOf(frame) + 0.001 ? 0.3 : -0.6),
      { kind: "step", time: time_s, number: i + 1, text: event },
    ]);
  });
  for (const { frame, event } of result.restart?.timeline ?? []) {
    placed.push([frame + 0.1, { kind: "seen", time: timeOf(frame), text: event }]);
  }
  result.checks.forEach((each, check) => {
    const last = Math.max(...each.frames);
    if (each.window) {
      const time = Math.min(each.window.to_s, end);
      placed.push([placeAt(time), { kind: "check", time, check }]);
    } else if (isTold(result, each) && each.frames.length > 0) {
      placed.push([last + 0.2, { kind: "check", time: timeOf(last), check }]);
    }
  });
  for (const flow of result.traffic) {
    for (const gap of flow.gaps) {
      placed.push([placeAt(gap.from_s), { kind: "gap", time: gap.from_s, flow, gap }]);
    }
  }
  for (const { time, text } of showsLog ? timedLog(page) : []) {
    placed.push([placeAt(time), { kind: "log", time, text }]);
  }
  return placed.sort((a, b) => a[0] - b[0] || a[1].time - b[1].time).map(([, rung]) => rung);
}

/** @type {(page: CasePage, isUnfolded: (number: number) => boolean, showsLog: boolean) => Rung[]} */
function foldedRungs(page, isUnfolded, showsLog) {
  const cited = citedFrames(page.result);
  const firstCited = Math.min(...cited);
  /** @type {Rung[]} */
  const rungs = [];
  /** @type {Frame[]} */
  let pending = [];
  const addEach = () => {
    for (const frame of pending) {
      const last = rungs.at(-1);
      if (!frame[5]) {
        rungs.push({ kind: "frame", time: frame[1], frame });
      } else if (last?.kind === "fold" && last.routine) {
        last.frames.push(frame);
      } else {
        rungs.push({ kind: "fold", time: frame[1], frames: [frame], routine: true });
      }
    }
  };
  const flush = () => {
    if (
      cited.size > 0 &&
      pending.filter((each) => !each[5]).length > longestUnfoldedSetUp &&
      pending[0][0] < firstCited
    ) {
      rungs.push({ kind: "fold", time: pending[0][1], frames: pending, routine: false });
    } else {
      addEach();
    }
    pending = [];
  };
  for (const rung of allRungs(page, showsLog)) {
    if (rung.kind === "frame" && !cited.has(rung.frame[0]) && !isUnfolded(rung.frame[0])) {
      pending.push(rung.frame);
    } else {
      flush();
      rungs.push(rung);
    }
  }
  flush();
  return rungs;
}
