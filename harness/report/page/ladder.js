// The ladder diagram: a lane for each router, and time running down. Bars at its side are windows and probe traffic.

const mostWindowTracks = 4;

/** @type {(result: Result) => { check: number, span: Span }[][]} Windows that do not overlap share a track. */
function windowTracks(result) {
  /** @type {{ check: number, span: Span }[][]} */
  const tracks = [];
  result.checks.forEach(({ window: span }, check) => {
    if (span) {
      const free = tracks.find((track) =>
        track.every((each) => each.span.to_s < span.from_s || each.span.from_s > span.to_s),
      );
      (
        free ?? (tracks.length < mostWindowTracks ? tracks[tracks.push([]) - 1] : tracks[check % mostWindowTracks])
      ).push({ check, span });
    }
  });
  return tracks;
}

class LadderDiagram {
  /** @param {CasePage} page */
  constructor(page) {
    this.page = page;
    this.order = routerOrder(page.ladder);
    this.lanes = Math.min(Math.max(this.order.length, 1), mostRoutersDrawn);
    this.tracks = windowTracks(page.result);
    /** @type {Set<number>} */
    this.unfolded = new Set();
    this.showsAll = false;
    this.showsLog = false;
    this.selected = 0;
    this.rows = html("div", {
      class: "rungs",
      onkeydown: (/** @type {KeyboardEvent} */ event) => this.move(event),
      onfocusin: (/** @type {FocusEvent} */ event) => this.makeTabStop(/** @type {HTMLElement} */ (event.target)),
    });
    this.panel = html("aside", { class: "packet", "aria-label": "The selected packet", "aria-live": "polite" });
    const toggle = html("input", { type: "checkbox" });
    toggle.addEventListener("change", () => {
      this.showsAll = toggle.checked;
      this.unfolded.clear();
      this.draw();
    });
    const logToggle = html("input", { type: "checkbox" });
    logToggle.addEventListener("change", () => {
      this.showsLog = logToggle.checked;
      this.draw();
    });
    this.element = html(
      "div",
      { onkeydown: (/** @type {KeyboardEvent} */ event) => this.leavePanel(event) },
      html(
        "p",
        { class: "aside controls" },
        html("label", {}, toggle, " Unfold all packets"),
        timedLog(page).length > 0 && [" · ", html("label", {}, logToggle, " Show the DUT's log")],
        " · A click on a packet shows its fields. Keys: ↑ and ↓ move on, → goes to the fields, Esc closes them.",
      ),
      html(
        "div",
        { class: "exchange" },
        html(
          "div",
          {
            class: "ladder",
            style: `--lanes:${this.lanes};--tracks:${this.tracks.length + Math.sign(page.result.traffic.length)}`,
          },
          this.heading(),
          this.rows,
        ),
        this.panel,
      ),
    );
    this.draw();
    this.select(0);
  }

  /** @param {number} router */
  middleOf(router) {
    return (100 * (Math.min(this.order.indexOf(router), this.lanes - 1) + 0.5)) / this.lanes;
  }

  heading() {
    const lanes = this.order.slice(0, this.lanes).map((router, i) => {
      const { name, role, emulated } = this.page.ladder.routers[router];
      const isShared = i === this.lanes - 1 && this.order.length > this.lanes;
      return html(
        "span",
        { class: emulated ? "emulated" : "real", title: name },
        html("b", {}, isShared ? "others" : role),
        html("small", {}, !isShared && name.slice(name.lastIndexOf("."))),
      );
    });
    return html(
      "div",
      { class: "rung heading" },
      html("span", { class: "when" }, "time, s"),
      html("span", { class: "number" }, "frame"),
      html("span", {}),
      html("span", { class: "names" }, lanes),
      html("span", {}),
    );
  }

  /** @param {Rung} rung */
  gutter(rung) {
    const { checks, traffic } = this.page.result;
    const last = rung.kind === "fold" ? (rung.frames.at(-1)?.[1] ?? rung.time) : rung.time;
    const touches = (/** @type {Span} */ span) => span.from_s <= last && rung.time <= span.to_s;
    const windows = this.tracks.map((track) => {
      const open = track.find((each) => touches(each.span));
      return html(
        "i",
        open ? { class: `bar ${checks[open.check].verdict}`, title: `The window of check ${open.check + 1}` } : {},
      );
    });
    const isLost = traffic.some((flow) => flow.gaps.some(touches));
    const probes = traffic.some((flow) => touches(flow.span))
      ? { class: `bar ${isLost ? "lost" : "flowing"}`, title: isLost ? "Probes are lost" : "Probes get through" }
      : {};
    return html("span", { class: "gutter" }, traffic.length > 0 && html("i", probes), windows);
  }

  /** @param {Frame} frame */
  arrows([, , , from, to]) {
    if (from === null) {
      return html("i", { class: "stray" }, "?");
    }
    const start = this.middleOf(from);
    const ends = new Set(to.map((each) => this.middleOf(each)).filter((each) => each !== start));
    return [
      html("i", { class: "origin", style: `left:${start}%` }),
      [...ends].map((end) =>
        html("i", {
          class: end > start ? "arrow right" : "arrow left",
          style: `left:${Math.min(start, end)}%;width:${Math.abs(end - start)}%`,
        }),
      ),
    ];
  }

  /**
   * @param {Rung} rung
   * @param {Frame} frame
   */
  frameRow(rung, frame) {
    const { ladder, result } = this.page;
    const [number, time, link, from] = frame;
    const [remark, summary] = ladder.fields[frame[6]];
    const marks = ladder.marks.filter((each) => each.frame === number && isTold(result, result.checks[each.check]));
    const classes = [
      "rung frame",
      from !== null && !ladder.routers[from].emulated && "real",
      marks.length > 0 && "cited",
      marks.some((each) => isViolation(this.page, each)) && "violating",
    ];
    return html(
      "button",
      {
        type: "button",
        id: `frame-${number}`,
        class: classes.filter(Boolean).join(" "),
        "aria-pressed": String(number === this.selected),
        onclick: () => this.select(number, true),
      },
      html("span", { class: "when" }, time.toFixed(3)),
      html("span", { class: "number" }, number),
      this.gutter(rung),
      html("span", { class: "lanes" }, this.arrows(frame)),
      html(
        "span",
        { class: "what" },
        summary,
        " ",
        html("small", {}, `· ${ladder.links[link].name}`, Boolean(remark) && `, ${remark}`),
        marks.map((mark) =>
          html(
            "span",
            { class: `tag ${result.checks[mark.check].verdict}` },
            isViolation(this.page, mark) ? `✗ ${mark.unchanged ? "never changed:" : "violates"} check ` : "check ",
            mark.check + 1,
          ),
        ),
      ),
    );
  }

  /** @param {Rung} rung */
  row(rung) {
    /** @type {(className: string, ...text: Child[]) => Child} */
    const note = (className, ...text) =>
      html(
        "div",
        { class: `rung note ${className}` },
        html("span", { class: "when" }, rung.time.toFixed(3)),
        html("span", { class: "number" }),
        this.gutter(rung),
        html("span", { class: "wide" }, text),
      );
    switch (rung.kind) {
      case "frame":
        return this.frameRow(rung, rung.frame);
      case "step":
        return note("step", html("b", {}, `Step ${rung.number}: `), rung.text);
      case "seen":
        return note("remark", "↳ ", rung.text);
      case "log":
        return note("logged", html("code", {}, rung.text));
      case "gap":
        return note(
          "gap",
          html("b", {}, "Traffic: "),
          `probes to ${rung.flow.destination} are lost for ${lasting(rung.gap.to_s - rung.gap.from_s)}.`,
        );
      case "check": {
        const check = this.page.result.checks[rung.check];
        return note(
          `verdict ${check.verdict}`,
          badge(check.verdict),
          html("b", {}, ` Check ${rung.check + 1}: `),
          check.expected,
        );
      }
      default:
        return html(
          "button",
          { type: "button", class: "rung fold", onclick: () => this.unfold(rung.frames) },
          html("span", { class: "when" }),
          html("span", { class: "number" }, "⋮"),
          this.gutter(rung),
          html("span", { class: "lanes" }),
          html(
            "span",
            { class: "what" },
            rung.routine
              ? counted(rung.frames.length, "routine packet")
              : `${rung.frames.length} packets before the first check`,
          ),
        );
    }
  }

  draw() {
    fill(
      this.rows,
      foldedRungs(this.page, (number) => this.showsAll || this.unfolded.has(number), this.showsLog).map((each) =>
        this.row(each),
      ),
    );
    this.makeTabStop(this.rowOf(this.selected) ?? this.rows.querySelector("button"));
  }

  /** @param {number} number */
  rowOf(number) {
    return /** @type {HTMLElement | null} */ (this.rows.querySelector(`#frame-${number}`));
  }

  /** @param {HTMLElement | null} row The whole ladder is one stop for the Tab key, so the panel is the next stop. */
  makeTabStop(row) {
    for (const each of this.rows.querySelectorAll("button")) {
      each.tabIndex = each === row ? 0 : -1;
    }
  }

  close() {
    const row = this.rowOf(this.selected);
    this.select(0, true);
    row?.focus();
  }

  /** @param {KeyboardEvent} event */
  leavePanel(event) {
    if (event.key === "Escape") {
      this.close();
    } else if (event.key === "ArrowLeft" && !event.altKey && this.panel.contains(/** @type {Node} */ (event.target))) {
      this.rowOf(this.selected)?.focus();
    }
  }

  enterPanel() {
    const field = this.panel.querySelector(".offending") ?? this.panel.querySelector("mark, summary");
    if (field instanceof HTMLElement) {
      field.focus();
    }
  }

  /** @param {Frame[]} frames */
  unfold(frames) {
    for (const [number] of frames) {
      this.unfolded.add(number);
    }
    this.draw();
    this.rowOf(frames[0][0])?.focus();
    this.uncover(this.rowOf(frames[0][0]));
  }

  /**
   * @param {number} number No frame's number selects none.
   * @param {boolean} isAsked The reader has chosen it, so it may cover the ladder on a narrow screen.
   */
  select(number, isAsked = false) {
    const frame = this.page.ladder.frames.find((each) => each[0] === number);
    this.selected = number;
    if (frame && !this.rowOf(number)) {
      this.unfolded.add(number);
      this.draw();
    }
    for (const row of this.rows.querySelectorAll(".frame")) {
      row.setAttribute("aria-pressed", String(row.id === `frame-${number}`));
    }
    this.panel.classList.toggle("asked", isAsked && Boolean(frame));
    fill(
      this.panel,
      frame
        ? packetPanel(this.page, frame, () => this.close())
        : html("p", { class: "aside" }, "No packet is selected."),
    );
    if (isAsked) {
      replaceHash(hashOf(`case/${this.page.result.id}`, { frame: frame ? String(number) : "" }));
      this.uncover(this.rowOf(number));
    }
    if (frame) {
      this.makeTabStop(this.rowOf(number));
    }
    const mark = this.panel.querySelector(".offending") ?? this.panel.querySelector("mark");
    this.panel.scrollTop = 0;
    if (mark) {
      this.panel.scrollTop =
        mark.getBoundingClientRect().bottom - this.panel.getBoundingClientRect().top - 0.8 * this.panel.clientHeight;
    }
  }

  /** @param {Element | null} row On a narrow screen, the panel lies over the lower part of the ladder. */
  uncover(row) {
    const floor =
      getComputedStyle(this.panel).position === "fixed" && this.panel.classList.contains("asked")
        ? this.panel.getBoundingClientRect().top
        : innerHeight;
    const ceiling = this.element.querySelector(".heading")?.getBoundingClientRect().height ?? 0;
    const { top = ceiling, bottom = floor } = row?.getBoundingClientRect() ?? {};
    scrollBy(0, Math.min(Math.max(bottom - floor, 0), top - ceiling));
  }

  /** @param {number} number */
  show(number) {
    this.select(number, true);
    const row = document.getElementById(`frame-${number}`);
    row?.scrollIntoView({ block: "start" });
    row?.focus({ preventScroll: true });
  }

  /** @param {KeyboardEvent} event */
  move(event) {
    const buttons = [...this.rows.querySelectorAll("button")];
    const direction = Number(event.key === "ArrowDown") - Number(event.key === "ArrowUp");
    const next = buttons[buttons.indexOf(/** @type {HTMLButtonElement} */ (event.target)) + direction];
    if (
      event.key === "ArrowRight" &&
      !event.altKey &&
      event.target instanceof HTMLElement &&
      event.target.matches(".frame")
    ) {
      event.preventDefault();
      event.target.click();
      this.enterPanel();
    } else if (direction !== 0 && next) {
      event.preventDefault();
      next.focus({ preventScroll: true });
      this.uncover(next);
      if (next.classList.contains("frame")) {
        next.click();
      }
    }
  }
}
