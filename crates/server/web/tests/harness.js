// A server and a browser for each test file. The browser can reach nothing but loopback.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { createInterface } from "node:readline";
import { after } from "node:test";
import { fileURLToPath } from "node:url";
import axe from "axe-core";
import { chromium } from "playwright-core";

export const inRepository = (path) => fileURLToPath(new URL(`../../../../${path}`, import.meta.url));
export const PHONE = { viewport: { width: 360, height: 700 }, hasTouch: true, isMobile: true };

const endings = [];
after(async () => {
  for (const end of endings.reverse()) await end();
});

/** Writes documents as JSON Lines, and gives the file's path. */
export function write(documents) {
  const folder = mkdtempSync(join(tmpdir(), "placegraph-"));
  endings.push(() => rmSync(folder, { recursive: true }));
  const path = join(folder, "documents.jsonl");
  writeFileSync(path, documents.map((document) => JSON.stringify(document)).join("\n"));
  return path;
}

/** Starts `placegraph serve`, and gives its URL. */
export function serve(...flags) {
  assert.ok(process.env.PLACEGRAPH_BIN, "PLACEGRAPH_BIN must name the placegraph binary");
  const child = spawn(process.env.PLACEGRAPH_BIN, ["serve", "--bind", "127.0.0.1:0", ...flags], {
    stdio: ["ignore", "ignore", "pipe"],
  });
  endings.push(() => child.kill("SIGKILL"));
  return new Promise((resolve, reject) => {
    const log = [];
    createInterface(child.stderr).on("line", (line) => {
      if (line.startsWith("Listening on ")) resolve(line.split(" ")[2]);
      else if (log.length < 50) log.push(line);
    });
    child.on("error", reject).on("close", () => reject(new Error(`the server stopped:\n${log.join("\n")}`)));
  });
}

/** Starts a server of the test's own, and gives its URL. */
export async function listen(handler) {
  const server = createServer(handler);
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  endings.push(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}/`;
}

let browser;

async function launch() {
  const names = ["chromium", "chromium-browser", "google-chrome"];
  const paths = process.env.PATH.split(delimiter).flatMap((folder) => names.map((name) => join(folder, name)));
  const executablePath = paths.find(existsSync);
  assert.ok(executablePath, "Chromium must be on the PATH");
  const args = ["--disable-gpu", "--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"];
  const launched = await chromium.launch({ executablePath, args });
  endings.push(() => launched.close());
  return launched;
}

/**
 * Opens a page. `page.outside` lists the requests that were blocked, and `prepare` may answer some in their place.
 * The test fails on an uncaught error, a dialog, or anything that the Content Security Policy had to stop.
 */
export async function open(t, url, { prepare, ...options } = {}) {
  const context = await (await (browser ??= launch())).newContext({ locale: "en-GB", ...options });
  const page = Object.assign(await context.newPage(), { outside: [], faults: [] });
  page.setDefaultTimeout(60_000);
  await context.route(
    ({ hostname }) => hostname !== "127.0.0.1",
    (route) => {
      page.outside.push(route.request().url());
      return route.abort();
    },
  );
  page.on("pageerror", (error) => page.faults.push(error.stack));
  page.on("dialog", (dialog) => page.faults.push(dialog.message()) && dialog.dismiss());
  page.on("console", (message) => /Content Security Policy/.test(message.text()) && page.faults.push(message.text()));
  t.after(async () => {
    await context.close();
    assert.deepEqual(page.faults, []);
  });
  await prepare?.(page);
  await page.goto(url);
  return page;
}

/** Waits until the list and the map have caught up with the view. */
export async function settled(page) {
  await page.locator('#places[aria-busy="false"]').waitFor({ state: "attached" });
}

export async function titles(page) {
  await settled(page);
  return page.locator("#places h3").allTextContents();
}

/** Waits until an element's text matches. */
export function says(page, selector, text) {
  return page.locator(selector).filter({ hasText: text }).waitFor();
}

export function state(page) {
  return page.evaluate(() => Object.fromEntries(new URLSearchParams(location.hash.slice(1))));
}

/** Whether the atlas shows land in the middle of the map. Land is warm in colour, and the sea is cool. */
export async function isLandInMiddle(page) {
  const found = await page.waitForFunction(() => {
    const canvas = document.querySelector("canvas.atlas");
    if (!canvas) return null;
    const [box, map] = [canvas, document.getElementById("map")].map((element) => element.getBoundingClientRect());
    const x = ((map.x + map.width / 2 - box.x) / box.width) * canvas.width;
    const y = ((map.y + map.height / 2 - box.y) / box.height) * canvas.height;
    const [red, , blue, alpha] = canvas.getContext("2d").getImageData(x, y, 1, 1).data;
    return alpha && { isLand: red > blue };
  });
  return (await found.jsonValue()).isLand;
}

/** What axe-core finds that is serious or worse. */
export async function violations(page) {
  await page.evaluate(axe.source);
  const found = (await page.evaluate(() => window.axe.run())).violations;
  const grave = found.filter(({ impact }) => ["serious", "critical"].includes(impact));
  return grave.flatMap(({ id, nodes }) => nodes.map(({ target, failureSummary }) => `${id} at ${target}: ${failureSummary}`));
}
