// Finding one's way: towns, the street map, the search box, and the filters.

import assert from "node:assert/strict";
import { test } from "node:test";
import { atlas, collection, fields, manifest, png, point } from "./documents.js";
import { isLandInMiddle, listen, open, PHONE, publish, savedList, says, settled, state, titles, write } from "./harness.js";

const dated = (name, geometry, date) => manifest(name, geometry, { metadata: fields({ Date: date }) });
const [wharf, common, mill, tea] = [
  dated("Long Wharf", point(-71.05, 42.36), "1805"),
  dated("The Common", point(-71.066, 42.355), "[185-?]"),
  dated("Mill pond", point(-71.06, 42.365), "1899"),
  manifest("Tea for Boston", point(113.26, 23.13)),
];
const harbour = collection("Harbour", [wharf]);
const city = collection("City", [harbour, common]);
harbour.items.push({ id: city.id, type: "Collection", label: city.label });
const url = await publish(
  write([wharf, common, mill, tea, manifest("State House", point(-71.064, 42.359)), manifest("Lisbon earthquake", point(2.35, 48.86)), harbour, city, collection("Unplaced", [manifest("Letter")])]),
);
const BOSTON = `${url}#map=12/42.36/-71.06`;
const IN_BOSTON = ["Long Wharf", "Mill pond", "State House", "The Common"];
const sorted = async (page) => (await titles(page)).sort();

async function assertCentre(page, latitude, longitude, within) {
  await settled(page);
  const [, y, x] = (await state(page)).map.split("/").map(Number);
  assert.ok(Math.hypot(y - latitude, x - longitude) < within, `the map is at ${y}, ${x}`);
}

async function search(page, text) {
  await settled(page);
  await page.getByLabel("Search").fill(text);
  await page.keyboard.press("Enter");
}

test("towns are named where they lie, on both sides of the antimeridian, and nobody is contacted", async (t) => {
  const page = await open(t, BOSTON);
  // The names are drawn anew when the places arrive, so both are found and measured in one step.
  const measured = await page.waitForFunction(() => {
    const towns = [...document.querySelectorAll(".town")];
    const boxes = ["Boston", "Cambridge"].map((name) => towns.find(({ textContent }) => textContent === name)?.getBoundingClientRect());
    return boxes.every(Boolean) && boxes.map(({ x, y }) => ({ x, y }));
  });
  const [boston, cambridge] = await measured.jsonValue();
  assert.ok(cambridge.x < boston.x && cambridge.y < boston.y);
  await page.goto(`${url}#map=6/-17/-179`);
  await says(page, ".town", /^(Suva|Nasinu)$/);
  await says(page, ".town", /^Apia$/);
  const credited = (name) => page.locator(".leaflet-control-attribution").getByRole("link", { name }).getAttribute("href");
  assert.equal(await credited("GeoNames"), "https://www.geonames.org/");
  assert.equal(await credited("CC BY 4.0"), "https://creativecommons.org/licenses/by/4.0/");
  assert.deepEqual(page.outside, []);
});

test("OpenStreetMap is asked only once it is switched on, is told the site, and gets its credit", async (t) => {
  const asked = [];
  const answer = async (route) => {
    asked.push([route.request().url(), await route.request().headerValue("referer")]);
    await route.fulfill({ contentType: "image/png", body: png([0, 0, 255]) });
  };
  const page = await open(t, `${url}#map=5/40.42/-3.7`, { prepare: (it) => it.route("https://tile.openstreetmap.org/**", answer) });
  await settled(page);
  const credit = page.getByRole("link", { name: "OpenStreetMap" });
  assert.deepEqual([asked, await credit.count()], [[], 0]);
  await page.getByLabel("Street map").check();
  await page.locator('.leaflet-tile-loaded[src="https://tile.openstreetmap.org/5/15/12.png"]').waitFor();
  assert.deepEqual(new Set(asked.map(([, referer]) => referer)), new Set([`${new URL(url).origin}/`]));
  assert.equal(await credit.getAttribute("href"), "https://www.openstreetmap.org/copyright");
  await page.getByLabel("Street map").uncheck();
  assert.deepEqual([await page.locator(".leaflet-tile").count(), await credit.count(), page.outside], [0, 0, []]);
});

test("--tiles names another street map, and the coastlines stay where it fails", async (t) => {
  let requests = 0;
  const tiles = await listen((incoming, response) => {
    requests++;
    if (incoming.url.startsWith("/5/")) response.writeHead(200, { "content-type": "image/png" }).end(png([0, 0, 255]));
    else response.writeHead(404).end();
  });
  const own = await publish(write([wharf]), "--tiles", `${tiles}{z}/{x}/{y}.png`, "--tiles-attribution", "© The surveyors");
  const page = await open(t, `${own}#map=5/40.42/-3.7`);
  await settled(page);
  assert.equal(requests, 0);
  await page.getByLabel("Street map").check();
  await page.locator(`.leaflet-tile-loaded[src="${tiles}5/15/12.png"]`).waitFor();
  await says(page, ".leaflet-control-attribution", "© The surveyors");
  await page.goto(`${own}#map=4/40.42/-3.7`);
  await says(page, "#streets", "could not be loaded");
  assert.ok(await isLandInMiddle(page));
  assert.deepEqual(page.outside, []);
});

test("a town's name leads to what lies there, and its words are one click away", async (t) => {
  const page = await open(t, url);
  await search(page, "Boston");
  await says(page, "#whereabouts", "Moved to Boston, Massachusetts, United States");
  assert.deepEqual(await sorted(page), IN_BOSTON);
  await page.getByRole("button", { name: "1 place with “Boston” in the record" }).click();
  await says(page, "#places h3", "Tea for Boston");
  assert.deepEqual(await titles(page), ["Tea for Boston"]);
});

test("a name stays words if only they find something, and a doubtful name is not guessed", async (t) => {
  const page = await open(t, BOSTON);
  await search(page, "Lisbon");
  await says(page, "#places h3", "Lisbon earthquake");
  await page.getByRole("button", { name: "Go to Lisbon, Portugal" }).click();
  await assertCentre(page, 38.72, -9.14, 0.05);

  await search(page, "Cambridge");
  await page.getByRole("button", { name: "Go to Cambridge, England, United Kingdom" }).waitFor();
  await assertCentre(page, 38.72, -9.14, 0.05);
  await page.getByRole("button", { name: "Go to Cambridge, Massachusetts" }).click();
  await assertCentre(page, 42.37, -71.11, 0.05);
  await page.goBack();
  await assertCentre(page, 38.72, -9.14, 0.05);
});

test("coordinates are read as people write them, or the page says why not", async (t) => {
  const page = await open(t, url);
  for (const [text, words, latitude, longitude] of [
    ["42.36, -71.06", "42.36° N, 71.06° W", 42.36, -71.06],
    ["33°51′S 151°12′E", "33.85° S, 151.2° E", -33.85, 151.2],
  ]) {
    await search(page, text);
    await says(page, "#whereabouts", `Moved to ${words}`);
    await assertCentre(page, latitude, longitude, 0.001);
    assert.ok(await page.locator(".pin").isVisible());
  }
  await search(page, "151.2, -33.85");
  await says(page, "#whereabouts", "look swapped");
});

test("the histogram counts the dates in view, and its slider filters them and owns up to the undated", async (t) => {
  const page = await open(t, BOSTON);
  await settled(page);
  const bars = await page.locator("#bars span").evaluateAll((all) => all.map(({ title }) => title));
  const filled = ["1805–1809", "1850–1854", "1855–1859", "1895–1899"].map((years) => `${years}: 1 place`);
  assert.deepEqual([bars.length, bars.filter((title) => !title.endsWith("0 places"))], [19, filled]);
  assert.equal(await page.textContent("#undated"), "");

  await page.getByLabel("Earliest year").press("ArrowRight");
  assert.deepEqual(await sorted(page), ["Mill pond", "The Common"]);
  assert.equal(await page.textContent("#undated"), "1 place in view is hidden for having no date.");
  const { x, y, width, height } = await page.getByLabel("Latest year").boundingBox();
  await page.mouse.move(x + width - 8, y + height / 2);
  await page.mouse.down();
  await page.mouse.move(x + 8 + ((width - 16) * 14) / 19, y + height / 2, { steps: 3 });
  await page.mouse.up();
  assert.deepEqual(await titles(page), ["The Common"]);
  await page.reload();
  await settled(page);
  const { from, to } = await state(page);
  assert.deepEqual([from, to, await page.getByLabel("Latest year").inputValue()], ["1810", "1874", "14"]);
  await page.getByLabel("Earliest year").press("Home");
  await page.getByLabel("Latest year").press("End");
  assert.deepEqual(await sorted(page), IN_BOSTON);
});

test("a stray date joins an end bar, and does not squeeze the rest", async (t) => {
  const years = ["1066", ...Array.from({ length: 10 }, (_, index) => String(1900 + index))];
  const page = await open(t, await publish(write(years.map((year, index) => dated(year, point(index, 0), year)))));
  await settled(page);
  assert.equal(await page.locator("#bars span").count(), 10);
  assert.equal(await page.locator("#bars span").first().getAttribute("title"), "1900 and earlier: 2 places");
});

test("a Collection narrows the list to its members at any depth, and so what is saved", async (t) => {
  const page = await open(t, url);
  await page.getByLabel(/^Collection/).selectOption("City (2)");
  assert.deepEqual(await page.locator("[name=collection] option").allTextContents(), ["All", "City (2)", "Harbour (2)"]);
  assert.deepEqual(await sorted(page), ["Long Wharf", "The Common"]);
  await page.reload();
  assert.deepEqual(await sorted(page), ["Long Wharf", "The Common"]);
  const { items } = JSON.parse(await savedList(page, "IIIF Collection"));
  assert.deepEqual(new Set(items.map(({ id, navPlace }) => [id, navPlace.features[0].geometry])), new Set([wharf, common].map(({ id, navPlace }) => [id, navPlace.features[0].geometry])));
});

test("sheets are listed under their atlas, each by its own name or its number", async (t) => {
  const sheets = ["Survey: Coast", "Hills", null, null, null].map((label, index) => ({ label, west: 4 + index, south: 51.5 }));
  const page = await open(t, await publish(write([atlas("Survey", sheets), manifest("Tower", point(5, 52))])));
  assert.deepEqual(await sorted(page), ["Survey", "Tower"]);
  await says(page, ".series", "5 sheets in view");
  await page.getByRole("button", { name: "2 more sheets" }).click();
  await page.locator(".sheets li").nth(4).waitFor();
  assert.deepEqual((await page.locator(".sheets span").allTextContents()).sort(), ["Coast", "Hills", "Sheet 3", "Sheet 4", "Sheet 5"]);
  await page.getByRole("button", { name: /^Coast near (Amsterdam|Rotterdam)/ }).click();
  await says(page, "#detail h3", "Survey: Coast");
  await says(page, ".sheets .chosen", "Coast");
});

test("on a phone, the filters unfold", async (t) => {
  const page = await open(t, BOSTON, PHONE);
  await settled(page);
  assert.ok(await page.getByLabel("From").isHidden());
  await page.getByRole("button", { name: "Filters", exact: true }).tap();
  await page.getByLabel("From").fill("1890");
  assert.deepEqual(await titles(page), ["Mill pond"]);
  assert.equal(await page.textContent("#unfold"), "Filters (1)");
});
