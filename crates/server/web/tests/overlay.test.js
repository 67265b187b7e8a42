// Old maps drawn in place, and the Explore tab as axe-core sees it.

import assert from "node:assert/strict";
import { test } from "node:test";
import { atlas, box, collection, dataUrl, fields, manifest, navPlace, point } from "./documents.js";
import { IS_SITE, listen, open, PHONE, publish, says, serve, SERVER_ONLY, settled, state, violations, write } from "./harness.js";

const [RED, BLUE] = [[200, 0, 0], [0, 0, 200]];
let fetched = 0;
const images = await listen(({ headers }, response) => {
  // The browser asks for the image too, as a thumbnail.
  if (!headers["user-agent"]?.includes("Mozilla")) fetched++;
  response.writeHead(404).end();
});
const survey = atlas(
  "Survey",
  [
    { label: "West", west: 4, south: 51, image: dataUrl(RED) },
    { label: "East", west: 5, south: 51, image: dataUrl(BLUE) },
  ],
  { metadata: fields({ Date: "1850" }), rights: "http://creativecommons.org/publicdomain/zero/1.0/" },
);
const url = await publish(
  write([
    survey,
    collection("Surveys", [survey]),
    atlas("Remote", [{ west: 10, south: 50, image: `${images}sheet.png` }]),
    atlas("Damaged", [{ west: 20, south: 50, image: "data:image/png;base64,AAAA" }]),
    atlas("Taveuni", [{ west: 179, south: -17, image: dataUrl(RED) }]),
    manifest("View", null, { metadata: fields({ "Place depicted": "France", Date: "[189-?]" }) }),
    manifest("Tower", point(5, 52.5)),
  ]),
  ...["--gazetteer", "built-in"],
);

/** The colour that the old map has at a position on the screen, or null where it is clear. It is rounded, since JPEG is not exact. */
async function colourAt(page, longitude, latitude) {
  await settled(page);
  const [zoom, middleY, middleX] = (await state(page)).map.split("/").map(Number);
  const north = (degrees) => Math.asinh(Math.tan((degrees * Math.PI) / 180)) / (2 * Math.PI);
  const offset = [(longitude - middleX) / 360, north(middleY) - north(latitude)].map((share) => share * 256 * 2 ** zoom);
  await page.waitForFunction(() => [...document.querySelectorAll(".leaflet-picture-pane img")].every((it) => it.complete));
  return page.evaluate(([right, down]) => {
    const map = document.getElementById("map").getBoundingClientRect();
    const pen = new OffscreenCanvas(1, 1).getContext("2d");
    for (const tile of document.querySelectorAll(".leaflet-picture-pane img")) {
      const { x, y, width, height } = tile.getBoundingClientRect();
      pen.drawImage(tile, x - (map.x + map.width / 2 + right), y - (map.y + map.height / 2 + down), width, height);
    }
    const [red, green, blue, alpha] = pen.getImageData(0, 0, 1, 1).data;
    return alpha ? [red, green, blue].map((level) => 50 * Math.round(level / 50)) : null;
  }, offset);
}

async function choose(t, name, options, view = "") {
  const page = await open(t, url + view, options);
  await page.locator("#places").getByRole("button", { name }).click();
  return page;
}

const drawn = (page) => page.locator(".leaflet-picture-pane .leaflet-tile-loaded").first().waitFor({ state: "attached" });

test("a chosen sheet is drawn in place, then all of its atlas, and a link keeps that", async (t) => {
  const page = await choose(t, /^West/);
  await drawn(page);
  assert.deepEqual([await colourAt(page, 4.9, 51.5), await colourAt(page, 5.1, 51.5)], [RED, null]);
  await page.getByLabel("Show all sheets (2)").check();
  await page.locator(IS_SITE ? ".leaflet-tile-loaded + .leaflet-tile-loaded" : '.leaflet-tile-loaded[src*="atlas="]').first().waitFor();
  await page.getByLabel("Opacity").fill("40");
  const opacity = () => page.locator(".leaflet-picture-pane").evaluate(({ style }) => style.opacity);
  assert.equal(await opacity(), "0.4");
  await settled(page);
  await page.reload();
  await drawn(page);
  assert.deepEqual([await colourAt(page, 4.9, 51.5), await colourAt(page, 5.1, 51.5), await opacity()], [RED, BLUE, "0.4"]);
  await page.getByRole("button", { name: "Close" }).click();
  assert.equal(await page.locator(".leaflet-picture-pane img").count(), 0);
});

test("an atlas's title draws all its sheets beside the card, and a faded map does not fade the next", async (t) => {
  const page = await choose(t, "Survey", { viewport: { width: 1280, height: 800 } });
  await drawn(page);
  assert.deepEqual([await colourAt(page, 4.5, 51.5), await colourAt(page, 5.5, 51.5)], [RED, BLUE]);
  const [zoom, , longitude] = (await state(page)).map.split("/").map(Number);
  const [map, card] = await Promise.all(["#map", "#detail"].map((it) => page.locator(it).boundingBox()));
  assert.ok(map.x + map.width / 2 + ((4 - longitude) / 360) * 256 * 2 ** zoom > card.x + card.width);
  await page.getByLabel("Opacity").fill("0");
  await page.getByRole("button", { name: "Show all", exact: true }).click();
  await page.locator("#places").getByRole("button", { name: "Taveuni" }).click();
  await drawn(page);
  assert.equal(await page.getByLabel("Opacity").inputValue(), "100");
});

test("a wide atlas keeps the view, a sheet with a navPlace has one row, and all 131 sheets are offered", async (t) => {
  const sheets = Array.from({ length: 131 }, (_, index) => ({ west: index, south: 51, image: index < 2 && dataUrl(RED) }));
  const wide = atlas("Wide", sheets);
  wide["@context"] = [manifest("")["@context"][0], ...wide["@context"]];
  wide.items[0].navPlace = navPlace(box(0, 51, 1, 52));
  const page = await open(t, `${await publish(write([wide]))}#map=10/51.5/1`);
  await says(page, ".series", "2 sheets in view");
  await page.locator("#places").getByRole("button", { name: "Wide" }).click();
  await drawn(page);
  assert.ok(await page.getByLabel("Show all sheets (131)").isChecked());
  assert.equal((await state(page)).map, "10/51.5/1");
});

test("the list answers while an image server hangs", SERVER_ONLY, async (t) => {
  let onAsked;
  const asked = new Promise((resolve) => (onAsked = resolve));
  const hanging = await listen(({ headers }, response) => (headers["user-agent"]?.includes("Mozilla") ? response.writeHead(404).end() : onAsked()));
  const sheets = Array.from({ length: 9 }, (_, index) => ({ west: index % 3, south: 50 + Math.floor(index / 3), image: `${hanging}${index}.png` }));
  const page = await open(t, await serve(write([atlas("Stuck", sheets), manifest("Tower", point(1, 51))]), "--fetch-images", "--allow-private"));
  let tilesAnswered = 0;
  page.on("response", (response) => /\/tiles\//.test(response.url()) && response.headers()["placegraph-missing-maps"] && tilesAnswered++);
  await page.locator("#places").getByRole("button", { name: "Stuck" }).click();
  await asked;
  await says(page, ".overlay", "slow to come");
  await page.getByLabel("Search").fill("tower");
  await says(page, "#count", /^1 place/);
  assert.equal(tilesAnswered, 0);
});

test("the address that is copied gives the tiles of the atlas", SERVER_ONLY, async (t) => {
  const page = await choose(t, "Survey", { permissions: ["clipboard-read", "clipboard-write"] });
  await drawn(page);
  await page.getByRole("button", { name: "Copy" }).click();
  await says(page, ".address button", "Copied");
  const copied = await page.evaluate(() => navigator.clipboard.readText());
  assert.equal(new URL(copied).searchParams.get("atlas"), (await state(page)).place);
  const tile = await fetch(copied.replace("{z}/{x}/{y}", "7/65/42"));
  assert.deepEqual([tile.status, tile.headers.get("content-type")], [200, "image/png"]);
  await page.getByRole("tab", { name: "SPARQL" }).click();
  await page.locator(".leaflet-picture-pane .leaflet-layer").waitFor({ state: "detached" });
});

test("a map is drawn when it is seen from across the antimeridian", async (t) => {
  const page = await choose(t, "Taveuni");
  await drawn(page);
  await page.goto(`${url}#map=8/-16.5/-179.9&place=${(await state(page)).place}`);
  await page.reload();
  await drawn(page);
  assert.deepEqual(await colourAt(page, -180.3, -16.5), RED);
});

test("a map that cannot be drawn says so, and why", async (t) => {
  const remote = await choose(t, "Remote");
  await says(remote, ".overlay", /cannot be drawn in place.*--fetch-images/);
  assert.deepEqual([await remote.getByLabel("Opacity").isVisible(), fetched], [false, 0]);
  const damaged = await choose(t, "Damaged");
  await says(damaged, ".overlay", /cannot be drawn in place\. \w/);
  assert.doesNotMatch(await damaged.textContent(".overlay"), /--fetch-images/);
});

for (const [screen, options] of [["wide", {}], ["narrow", PHONE]]) {
  test(`axe-core finds nothing serious on Explore, on a ${screen} screen`, async (t) => {
    const page = await open(t, `${url}#map=5/50/5&from=1800`, options);
    if (options.isMobile) await page.getByRole("button", { name: "Filters (1)" }).click();
    await says(page, "#undated", "hidden");
    await says(page, ".town", "Paris");
    assert.deepEqual(await violations(page), []);
    for (const [name, shown] of [["View", ".grounds"], [/^West/, ".overlay [type=range]"]]) {
      await page.locator("#places").getByRole("button", { name }).click();
      await page.locator(shown).waitFor();
      await settled(page);
      assert.deepEqual(await violations(page), []);
      await page.keyboard.press("Escape");
    }
    await page.getByLabel("Search").fill("Cambridge");
    await page.locator(".go").first().waitFor();
    await settled(page);
    assert.deepEqual(await violations(page), []);
  });
}
