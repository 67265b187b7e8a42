// A server and a browser for each test file. The browser can reach nothing but loopback.
//
// With PLACEGRAPH_PAGE=site, `publish` gives a static site in place of a server. PLACEGRAPH_BROWSER=firefox uses Firefox.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { createInterface } from "node:readline";
import { after } from "node:test";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import axe from "axe-core";
import { chromium, firefox } from "playwright-core";

export const inRepository = (path) => fileURLToPath(new URL(`../../../../${path}`, import.meta.url));
export const IS_SITE = process.env.PLACEGRAPH_PAGE === "site";
/** The options of a test of something that only the server has. */
export const SERVER_ONLY = { skip: IS_SITE && "a static site has no such thing" };
export const PHONE = { viewport: { width: 360, height: 700 }, hasTouch: true, isMobile: true };

const IS_FIREFOX = process.env.PLACEGRAPH_BROWSER === "firefox";

const endings = [];
after(async () => {
  for (const end of endings.reverse()) await end();
});

function newFolder() {
  const folder = mkdtempSync(join(tmpdir(), "placegraph-"));
  endings.push(() => rmSync(folder, { recursive: true }));
  return folder;
}

/** Writes documents as JSON Lines, and gives the file's path. */
export function write(documents) {
  const path = join(newFolder(), "documents.jsonl");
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

/** Runs `placegraph site`, and gives the folder. A map that cannot be warped makes the status 1, which is allowed. */
export async function writeSite(...flags) {
  const folder = newFolder();
  const child = spawn(process.env.PLACEGRAPH_BIN, ["site", "-o", folder, ...flags], { stdio: ["ignore", "ignore", "pipe"] });
  const log = (await child.stderr.toArray()).join("");
  assert.match(log, /^Wrote a site/m);
  return folder;
}

const MEDIA_TYPES = { html: "text/html", js: "text/javascript", css: "text/css", json: "application/json", svg: "image/svg+xml" };

/** Serves a folder under a path as a plain web server would, and gives its URL. `onSend` is told each path and its gzipped size. */
export async function host(folder, onSend) {
  const prefix = "/our%20library/map/";
  const origin = await listen(async ({ url }, response) => {
    const name = decodeURIComponent(url.slice(prefix.length)) || "index.html";
    const body = url.startsWith(prefix) && (await readFile(join(folder, name)).catch(() => null));
    if (!body) return response.writeHead(404).end();
    response.writeHead(200, { "content-type": MEDIA_TYPES[name.split(".").pop()] ?? "application/octet-stream" }).end(body);
    onSend?.(name, gzipSync(body).length);
  });
  return origin + prefix.slice(1);
}

/** Gives the URL of the page for some inputs and flags, from a server or from a static site. */
export async function publish(...flags) {
  return IS_SITE ? host(await writeSite(...flags)) : serve(...flags);
}

let browser;

function onPath(...names) {
  const path = process.env.PATH.split(delimiter).flatMap((folder) => names.map((name) => join(folder, name))).find(existsSync);
  assert.ok(path, `${names[0]} must be on the PATH`);
  return path;
}

function launchChromium() {
  const args = ["--disable-gpu", "--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"];
  return chromium.launch({ executablePath: onPath("chromium", "chromium-browser", "google-chrome"), args });
}

/** Firefox as its makers ship it, driven by WebDriver BiDi. It resolves no names, so it reaches no other host. */
function launchFirefox() {
  const firefoxUserPrefs = { "network.dns.disabled": true, "network.proxy.type": 0 };
  return firefox.launch({ channel: "moz-firefox", executablePath: onPath("firefox-esr", "firefox"), firefoxUserPrefs });
}

async function launch() {
  const launched = await (IS_FIREFOX ? launchFirefox() : launchChromium());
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
  page.setDefaultTimeout(Number(process.env.PLACEGRAPH_PATIENCE ?? 60_000));
  await context.route(
    ({ protocol, hostname }) => protocol !== "file:" && hostname !== "127.0.0.1",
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

/** Presses a button that saves a file, and gives the file's text. */
export async function saved(page, name) {
  const [download] = await Promise.all([page.waitForEvent("download"), page.getByRole("button", { name, exact: true }).click()]);
  return readFile(await download.path(), "utf8");
}

/** Saves the list of the Explore tab in a format. */
export async function savedList(page, format) {
  await settled(page);
  if (await page.isHidden("#saving")) await page.click("#save");
  return saved(page, format);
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
