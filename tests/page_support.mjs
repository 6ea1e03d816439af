// Makes reports, and opens them in headless Chromium. GRACECHECK is the program's path.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { pathToFileURL } from "node:url";

const { chromium } = createRequire(new URL("../tools/page/package.json", import.meta.url))("playwright-core");

const folder = mkdtempSync(join(tmpdir(), "gracecheck pagé #"));
export const faultyCase = "isis/restarter/t3-expires/p2p-l2";
let browser;

/** Returns the folder of the report. */
export function gracecheck(name, status, ...words) {
  const out = join(folder, name);
  const outcome = spawnSync(process.env.GRACECHECK, [...words, "--out", out], { encoding: "utf8" });
  assert.equal(outcome.status, status, outcome.stdout + outcome.stderr);
  return out;
}

/** Fails if the page writes to the console, opens a dialog, or asks for anything but a file of its folder. */
export async function reading(report, hash, body, options = {}) {
  const context = await browser.newContext({ viewport: { width: 1300, height: 800 }, ...options });
  const page = await context.newPage();
  const mishaps = [];
  page.on("console", (message) => mishaps.push(message.text()));
  page.on("pageerror", (error) => mishaps.push(error.stack));
  page.on("dialog", (dialog) => mishaps.push(dialog.message()));
  page.on("request", (request) => request.url().startsWith(pathToFileURL(report)) || mishaps.push(request.url()));
  await page.goto(pathToFileURL(join(report, "index.html")) + hash);
  await body(page);
  await context.close();
  assert.deepEqual(mishaps, []);
}

export const textOf = (page, selector) => page.locator(selector).first().innerText();

export async function isOnScreen(page, selector) {
  const { y, height } = await page.locator(selector).first().boundingBox();
  return y >= 0 && y + height <= page.viewportSize().height;
}

export async function launch() {
  const executablePath = process.env.PATH.split(delimiter)
    .map((each) => join(each, "chromium"))
    .find(existsSync);
  assert.ok(executablePath, "chromium is not on PATH");
  browser = await chromium.launch({ executablePath });
}

export async function finish() {
  await browser?.close();
  rmSync(folder, { recursive: true });
}

export const jsonOf = (report) => JSON.parse(readFileSync(join(report, "report.json")));

export function edit(report, change) {
  const json = jsonOf(report);
  change(json);
  writeFileSync(join(report, "report.json"), JSON.stringify(json));
  return report;
}
