// Drives reports in headless Chromium, as their readers would: from a finding to its packet.
import assert from "node:assert/strict";
import { appendFileSync, existsSync, statSync } from "node:fs";
import { join } from "node:path";
import { after, before, describe, it } from "node:test";
import { fileURLToPath } from "node:url";
import { edit, faultyCase, finish, gracecheck, isOnScreen, jsonOf, launch, reading, textOf } from "./page_support.mjs";

describe("the page", () => {
  let faulty;

  before(async () => {
    await launch();
    faulty = gracecheck(
      "faulty",
      1,
      "run",
      "--dut",
      "sim:t3-expires",
      faultyCase,
      "isis/restarter/restart/*-l2",
      "ospfv2/helper/traffic/p2p",
    );
  });

  after(finish);

  for (const width of [1300, 390]) {
    it(`leads from the summary to the offending field in two clicks, ${width} pixels wide`, () =>
      reading(
        faulty,
        "",
        async (page) => {
          assert.match(await textOf(page, ".lead"), /^1 problem: /);
          assert.match(await textOf(page, ".finding .seen"), /^Observed: \S/);
          await page.click(".finding .statement");
          await page.getByText("Show the faulty packet").click();
          assert.match(await textOf(page, "mark.offending"), /^Overload bit: clear/);
          assert.ok(await isOnScreen(page, "mark.offending"));
          assert.equal(await textOf(page, ".field-note"), "expected: set");
          assert.ok(await isOnScreen(page, ".rung.violating"));
          const { checks } = jsonOf(faulty).cases.find((each) => each.id === faultyCase);
          assert.ok(
            checks
              .find((each) => each.verdict === "fail")
              .frames.includes(Number(await textOf(page, ".violating .number"))),
          );
          for (const view of await page.locator("nav a").all()) {
            assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), width);
            await view.click();
          }
        },
        { viewport: { width, height: 800 } },
      ));
  }

  it("colours the state table's cell, and leads from it to the case", () =>
    reading(faulty, "#/tables", async (page) => {
      assert.deepEqual(await page.locator("tr:has(.cell.fail) th").allInnerTexts(), ["T3 expires"]);
      assert.match(await textOf(page, ".cell:has-text('forwarding through the neighbor')"), /v2 ◐ partly/);
      await page.click(".cell.fail a");
      assert.equal(await textOf(page, ".cases code"), faultyCase);
    }));

  it("tells in the conformance statement what was not tested", () =>
    reading(faulty, "#/conformance", async (page) => {
      const row = (id) => textOf(page, `tr:has(code:text-is("${id}"))`);
      assert.match(await row("rfc8706/4.2/t3-expires"), /^✗ fail/);
      assert.match(await row("rfc3623/2.1/restart-remembered"), /^∅ untestable/);
      assert.match(await row("rfc3623/3.2/exit-on-flush"), /^· not run/);
    }));

  it("is searched, filtered and stepped through by keyboard", () =>
    reading(faulty, "", async (page) => {
      await page.keyboard.press("/");
      await page.waitForSelector("#search:focus");
      assert.equal(await page.locator(".cases tbody tr").count(), 5);
      await page.keyboard.type("isis/restarter");
      assert.equal(await page.locator(".cases tbody tr").count(), 4);
      await page.locator(".tally a:has(.fail)").press("Enter");
      await page.waitForSelector(".tally [aria-current=true] .fail");
      await page.locator(".cases a").press("Enter");
      await page.locator(".primary").press("Enter");
      const violating = await textOf(page, ".packet h3");
      await page.getByLabel("Unfold all packets").check();
      await page.locator(".rung.violating").press("ArrowDown");
      assert.equal(Number((await textOf(page, ".packet h3")).match(/\d+/)), Number(violating.match(/\d+/)) + 1);
      await page.reload();
      assert.ok(await isOnScreen(page, ".rung[aria-pressed=true]"));
    }));

  it("folds routine hellos, and shows steps, windows, probes and working links", () =>
    reading(faulty, "#/case/ospfv2/helper/traffic/p2p", async (page) => {
      await page.waitForSelector(".ladder");
      for (const part of [
        ".rung.step",
        ".gutter .bar.pass",
        ".gutter .bar.flowing",
        ".strip .flowing",
        ".topology .real",
      ]) {
        assert.ok((await page.locator(part).count()) > 0, part);
      }
      const folded = await page.locator(".rung.frame").count();
      await page.locator(".rung.fold").last().click();
      assert.ok((await page.locator(".rung.frame").count()) > folded);
      const files = await page.locator(".facts a").evaluateAll((links) => links.map((each) => each.href));
      assert.ok(files.length >= 2 && files.every((each) => existsSync(fileURLToPath(each))));
      await page.getByText("Copy").first().click();
      await page.getByText(/Copied|Press Ctrl-C/).waitFor();
    }));

  it("is light or dark, and on paper has every view", () =>
    reading(
      faulty,
      "",
      async (page) => {
        const paper = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
        assert.equal(await paper(), "rgb(21, 24, 29)");
        await page.getByText("Light / dark").click();
        assert.equal(await paper(), "rgb(255, 255, 255)");
        assert.ok(Number((await page.pdf()).toString("latin1").match(/\/Count (\d+)/)[1]) > 5);
        assert.equal(await page.locator("h1").count(), 1);
      },
      { colorScheme: "dark" },
    ));

  it("shows markup in a DUT's version and log as text", async () => {
    const markup = `</script><img src=x onerror=alert(1)><!-- "DATA" $& \u202e\u0007`;
    const source = gracecheck("source", 1, "run", "--dut", "sim:t3-expires", faultyCase);
    edit(source, (report) => {
      report.dut.version = markup;
      report.cases[0].title = markup;
      report.sha256 = {};
    });
    appendFileSync(
      join(source, jsonOf(source).cases[0].log),
      Buffer.concat([Buffer.from(markup), Buffer.from([0xff])]),
    );
    const shown = `</script><img src=x onerror=alert(1)><!-- "DATA" $& \\xe2\\x80\\xae\\x07`;
    await reading(gracecheck("marked", 1, "report", source), "", async (page) => {
      assert.equal(await textOf(page, "h1"), `sim:t3-expires ${shown}`);
      await page.click(".finding .statement");
      await page.click(".log summary");
      assert.ok((await textOf(page, ".log pre")).endsWith(`${shown}\\xff`));
      assert.equal(await page.locator("img").count(), 0);
    });
  });

  it("leads a comparison with what changed", () => {
    const good = gracecheck("good", 0, "run", "--dut", "sim", faultyCase, "isis/restarter/restart/*-l2");
    return reading(gracecheck("both", 1, "report", good, faulty), "", async (page) => {
      assert.match(await textOf(page, ".lead"), /^Worse: 1 case\. Not judged in every run: 1 case\. Unchanged: 3/);
      assert.match(await textOf(page, "h2"), /New violations: 1/);
      await page.locator("details a:has(.fail)").click();
      await page.waitForSelector("mark.offending");
    });
  });

  it("does not count a failure as fixed if its case was not run again", () => {
    const rest = gracecheck("rest", 0, "run", "--dut", "sim:t3-expires", "isis/restarter/restart/*-l2");
    return reading(gracecheck("less", 1, "report", faulty, rest), "", async (page) => {
      assert.match(await textOf(page, "h2"), /^Violated by sim:t3-expires .*, and not checked there for .*: 1/);
    });
  });

  it("shows an interoperability run as a matrix, with the gap in the traffic", () =>
    reading(
      gracecheck("pairs", 1, "interop", "sim", "sim:forwarding-preserved", "--only", "ospfv2/*/p2p-planned-quiet"),
      "",
      async (page) => {
        assert.equal(await page.locator(".matrix .cell").count(), 4);
        await page.locator(".matrix .cell.fail a").first().click();
        await page.click(".list a");
        await page.waitForSelector(".strip .lost");
        assert.match(await textOf(page, ".rung.gap"), /are lost for \d/);
      },
    ));

  it("leads into a capture that was made elsewhere", () =>
    reading(
      gracecheck(
        "analysis",
        1,
        "analyze",
        fileURLToPath(new URL("../pcaps/ospfv2-planned-bad.pcapng", import.meta.url)),
      ),
      "",
      async (page) => {
        await page.click(".finding .statement");
        assert.match(await textOf(page, "mark.offending"), /Designated Router: 192\.0\.2\.2/);
      },
    ));

  it("stays under 5 MB for a full run", () => {
    const full = gracecheck("full", 0, "run", "--dut", "sim");
    assert.ok(statSync(join(full, "index.html")).size < 5e6);
    return reading(full, "#/tables", async (page) =>
      assert.equal(await page.locator(".cell .badge:not(.pass)").count(), 0),
    );
  });
});
