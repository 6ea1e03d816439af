// Drives reports in headless Chromium, as a manager, a purchaser or a maintainer would.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { after, before, describe, it } from "node:test";
import { fileURLToPath } from "node:url";
import { edit, faultyCase, finish, gracecheck, isOnScreen, jsonOf, launch, reading, textOf } from "./page_support.mjs";

const narrow = { viewport: { width: 390, height: 700 } };
const count = (page, selector) => page.locator(selector).count();
const hasFocus = (page, selector) => page.evaluate((each) => document.activeElement.matches(each), selector);

describe("the page", () => {
  let several;
  let single;

  before(async () => {
    await launch();
    const dut = "sim:none:forwarding-preserved:unknown-tlv-ignored:no-do-not-age:reoriginate-network-lsas";
    several = gracecheck(
      "several",
      1,
      "run",
      "--dut",
      dut,
      "ospf*/*/traffic",
      "ospf*/helper/unknown-tlv-*",
      "ospf*/helper/planned-restart",
      "isis/*",
    );
    single = gracecheck("single", 1, "run", "--dut", "sim:t3-expires", faultyCase);
  });

  after(finish);

  it("says on the first screen how many problems there are, and which three cost most", () =>
    reading(several, "", async (page) => {
      const { problems } = jsonOf(several);
      assert.match(await textOf(page, ".lead"), new RegExp(`^${problems.length} problems: `));
      assert.match(await textOf(page, ".untested"), /^Not tested at all: IS-IS graceful restart/);
      assert.deepEqual(
        await page.locator(".finding .statement").allInnerTexts(),
        problems.map((each) => each.title),
      );
      assert.ok(await isOnScreen(page, ".finding:nth-child(3) .harm"));
      assert.match(await textOf(page, ".finding .harm"), /^Traffic lost for \d/);
      assert.ok(
        existsSync(
          fileURLToPath(
            await page
              .getByText("Bug report")
              .first()
              .evaluate((each) => each.href),
          ),
        ),
      );
      await page.locator(".finding a[href*=problem\\=]").first().click();
      await page.waitForSelector(".cases");
      assert.equal(await count(page, ".cases tbody tr"), problems[0].cases.length);
    }));

  for (const fault of ["immediate-ra", "hold-time-refreshed-once", "complete-csnps", "floods-all-lsps"]) {
    it(`has a red cell for RX RR in state Running with the fault ${fault}`, () =>
      reading(gracecheck(fault, 1, "run", "--dut", `sim:${fault}`, "isis/helper/*/p2p-l2"), "#/tables", async (page) =>
        assert.ok((await page.locator("tr:has(.cell.fail) th").allInnerTexts()).includes("RX RR")),
      ));
  }

  it("names beside the state tables what failed outside them", () =>
    reading(
      gracecheck("outside", 1, "run", "--dut", "sim:bad-packet-checksum", "ospfv3/malformed/bad-packet-checksum"),
      "#/tables",
      async (page) => {
        assert.match(await textOf(page, ".outside li"), /accepts a packet with a wrong checksum/);
        assert.ok(await isOnScreen(page, ".outside"));
      },
    ));

  it("prints a statement whose first page has the router, each RFC and the signature", () => {
    const report = gracecheck("attested", 1, "report", several, "--tester", "Test lab", "--serial", "S-17");
    return reading(report, "", async (page) => {
      await page.getByRole("link", { name: "Statement", exact: true }).click();
      await page.getByLabel("Model").fill("X-100");
      // A headless browser's print dialog never closes.
      await page.evaluate(() => {
        window.print = () => document.body.classList.add("printed");
      });
      await page.getByRole("button", { name: "Print" }).click();
      await page.waitForSelector("body.printed");
      const { stdout } = spawnSync("pdftotext", ["-layout", "-", "-"], {
        input: await page.pdf({ format: "A4" }),
        encoding: "utf8",
      });
      const [first, ...rest] = stdout.split("\f");
      const digest = createHash("sha256")
        .update(readFileSync(join(report, "report.json")))
        .digest("hex");
      for (const part of ["sim:none", "Test lab", "X-100", "S-17", digest, "Signature", "RFC 5187", "RFC 8706"]) {
        assert.ok(first.includes(part), part);
      }
      assert.match(first, /RFC 3623.*Does not conform/);
      assert.match(rest.join(""), /^\s*Claimed features.*Tested requirements.*not tested.*does not claim the isis/s);
      assert.doesNotMatch(stdout, /The full report/);
      await page.setViewportSize(narrow.viewport);
      assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), narrow.viewport.width);
    });
  });

  it("compares two routers by name, and not as an upgrade", () => {
    const other = edit(gracecheck("other", 0, "run", "--dut", "sim", faultyCase), (json) => {
      json.dut = { name: "acme", version: "7" };
    });
    return reading(gracecheck("vendors", 1, "report", other, single), "", async (page) => {
      assert.match(await textOf(page, "h1"), /^acme 7 compared with sim:t3-expires/);
      assert.match(await textOf(page, "h2"), /^Violated by sim:t3-expires .*, and met by acme 7: 1/);
      assert.doesNotMatch(await page.locator("main").textContent(), /worse|better|new violation|newly|fixed/i);
    });
  });

  it("does not call a violation new if the earlier run never reached the requirement", () =>
    reading(
      gracecheck("later", 1, "report", gracecheck("earlier", 0, "run", "--dut", "sim", "isis/base/*/p2p-l2"), single),
      "",
      async (page) => {
        assert.match(await textOf(page, "h2"), /and not checked there for/);
        assert.doesNotMatch(await page.locator("main").textContent(), /New violations|Worse/);
      },
    ));

  it("finds cases by a requirement that they meet, a protocol, words and patterns", () =>
    reading(several, "#/cases", async (page) => {
      const { cases } = jsonOf(several);
      const found = async (query) => {
        await page.fill("#search", query);
        return Number((await textOf(page, ".tally a")).match(/\d+/));
      };
      const having = (prefix) => cases.filter((each) => each.id.startsWith(prefix)).length;
      assert.equal(await found("IS-IS"), having("isis/"));
      assert.equal(await found("ospfv2/*"), having("ospfv2/"));
      assert.equal(await found("'ospf*/helper'"), having("ospfv2/helper/") + having("ospfv3/helper/"));
      const met = cases.find((each) => each.verdict === "pass").checks[0];
      assert.ok((await found(met.requirement)) > 0);
      assert.ok((await found(met.statement)) > 0);
      assert.equal(await found("zeppelin"), 0);
    }));

  it("searches the requirements, and narrows them to one RFC", () =>
    reading(several, "#/conformance", async (page) => {
      await page.locator(".documents a", { hasText: "RFC 5187" }).click();
      await page.waitForSelector(".documents [aria-current=true]:has-text('RFC 5187')");
      assert.deepEqual(await page.locator("h2").allInnerTexts(), ["RFC 5187: OSPFv3 graceful restart"]);
      const all = await count(page, ".statement-table tbody tr");
      await page.fill("#search", "interface id");
      const some = await count(page, ".statement-table tbody tr");
      assert.ok(some > 0 && some < all);
    }));

  it("sorts the matrix by total loss, and says why a scenario that passes loses traffic", () =>
    reading(
      gracecheck("pairs", 1, "interop", "sim", "sim:forwarding-preserved", "--only", "ospfv2/*/p2p-*"),
      "#/matrix",
      async (page) => {
        const totals = (await page.locator("h2").allInnerTexts()).map((each) =>
          Number(each.match(/: ([\d.]+) s lost/)?.[1] ?? 0),
        );
        assert.equal(totals.length, 4);
        assert.deepEqual(
          totals,
          [...totals].sort((a, b) => b - a),
        );
        assert.ok(totals[0] > totals[3]);
        const causes = await page.locator(".scenarios tr:has(.pass):has(strong) td:last-child").allInnerTexts();
        assert.ok(causes.length > 0);
        for (const each of causes) {
          assert.match(each, /because|The loss began/);
        }
      },
    ));

  it("shows the DUT's log lines between the packets", () =>
    reading(single, `#/case/${faultyCase}`, async (page) => {
      await page.waitForSelector(".ladder");
      assert.equal(await count(page, ".rung.logged"), 0);
      await page.getByLabel("Show the DUT's log").check();
      assert.match(await textOf(page, ".rung.logged:has-text('sim: restart')"), /^\d+\.\d{3}\s+sim: restart/);
      const times = (await page.locator(".rung:is(.frame, .logged) .when").allInnerTexts()).map(Number);
      assert.deepEqual(
        times,
        [...times].sort((a, b) => a - b),
      );
    }));

  it("returns to the same place on Back", async () => {
    for (const [hash, link] of [
      ["#/cases", ".cases tbody tr:nth-child(60) a"],
      ["#/conformance", ".statement-table tr:nth-child(30) td:last-child a"],
      ["#/tables", ".cell.fail a"],
    ]) {
      await reading(several, hash, async (page) => {
        const target = page.locator(link).last();
        await target.evaluate((each) => each.scrollIntoView({ block: "center" }));
        const place = await page.evaluate(() => scrollY);
        assert.ok(place > 300, hash);
        const heading = await page.textContent("h1");
        await target.click();
        await page.waitForFunction((old) => document.querySelector("h1").textContent !== old, heading);
        await page.goBack();
        await page.waitForFunction((old) => document.querySelector("h1").textContent === old, heading);
        assert.equal(await page.evaluate(() => scrollY), place, hash);
      });
    }
  });

  it("reaches the guilty field with one key, and closes the panel with Esc", () =>
    reading(single, `#/case/${faultyCase}`, async (page) => {
      await page.locator(".primary").press("Enter");
      await page.keyboard.press("ArrowRight");
      assert.ok(await hasFocus(page, "mark.offending"));
      await page.keyboard.press("Escape");
      assert.ok(await hasFocus(page, ".rung.violating"));
      assert.equal(await count(page, "mark.offending"), 0);
      await page.keyboard.press("Enter");
      await page.keyboard.press("Tab");
      assert.ok(await hasFocus(page, ".packet *"));
    }));

  it("never hides the focused row under the panel of a narrow screen", () =>
    reading(
      single,
      `#/case/${faultyCase}`,
      async (page) => {
        await page.getByLabel("Unfold all packets").check();
        await page.locator(".primary").press("Enter");
        for (const key of [...Array(12).fill("ArrowUp"), ...Array(16).fill("ArrowDown")]) {
          await page.keyboard.press(key);
          const isSeen = await page.evaluate(() => {
            const { left, top, width, height } = document.activeElement.getBoundingClientRect();
            return [top + 2, top + height - 2].every((y) =>
              document.activeElement.contains(document.elementFromPoint(left + width / 2, y)),
            );
          });
          assert.ok(isSeen, key);
        }
      },
      narrow,
    ));

  it("remembers the theme", () =>
    reading(single, "", async (page) => {
      await page.getByText("Light / dark").click();
      await page.reload();
      assert.equal(await page.evaluate(() => getComputedStyle(document.body).backgroundColor), "rgb(21, 24, 29)");
    }));

  it("leads an analysis with who restarted, when, with whose help, and how that ended", () =>
    reading(
      gracecheck(
        "analysis",
        1,
        "analyze",
        fileURLToPath(new URL("../pcaps/ospfv2-planned-bad.pcapng", import.meta.url)),
      ),
      "",
      async (page) => {
        assert.match(
          await textOf(page, ".restarts tbody tr"),
          /198\.18\.0\.1.*2026-12-21 16:33:46.*198\.18\.0\.2.*Expired.*because/s,
        );
        assert.ok(await isOnScreen(page, ".restarts"));
      },
    ));
});
