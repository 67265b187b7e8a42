// What only a static site has, and its agreement with the server.
//
// PLACEGRAPH_COLLECTIONS names a folder of documents on which to compare the two, in place of generated ones.

import assert from "node:assert/strict";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { LANGUAGES, TRANSLATIONS } from "../src/translations.js";
import { box, collection, fields, manifest, point, seeded } from "./documents.js";
import { host, inRepository, isLandInMiddle, listen, open, says, serve, settled, titles, write, writeSite } from "./harness.js";

const random = seeded(7);
const pick = (choices) => choices[Math.floor(random() * choices.length)];

/** Points, lines, triangles and areas with holes. Some cross the antimeridian. */
function geometry() {
  const [x, y, size] = [random() * 330 - 175, random() * 120 - 70, 20 * random() ** 2 + 0.01];
  const hole = box(x + size / 9, y + size / 9, x + size * 0.9, y + size * 0.9).coordinates[0].reverse();
  return pick([
    point(x, y),
    { type: "LineString", coordinates: [[x, y], [x + size, y + size]] },
    { type: "Polygon", coordinates: [[[x, y], [x + size, y], [x, y + size], [x, y]]] },
    { type: "Polygon", coordinates: [...box(x, y, x + size, y + size).coordinates, hole] },
    { type: "MultiPolygon", coordinates: [box(180 - size, y, 180, y + 1).coordinates, box(-180, y, size - 180, y + 1).coordinates] },
  ]);
}

function generated() {
  const manifests = Array.from({ length: 300 }, (_, index) => {
    const metadata = fields({ Date: pick(["1850", "[18--]", "1931-05", "", "44 BC"]), Subject: pick(["Straße", "Æbeltoft harbour", "Łódź", "東京"]) });
    return manifest(`${pick(["Map", "Côte", "View"])} ${index}`, geometry(), { metadata });
  });
  return [inRepository("samples"), write([...manifests, collection("Some", manifests.slice(0, 90))])];
}

const inputs = [...(process.env.PLACEGRAPH_COLLECTIONS ? [process.env.PLACEGRAPH_COLLECTIONS] : generated()), "--gazetteer", "built-in"];
const folder = await writeSite(...inputs, "--title", "Harbours", "--language", "nl");
const url = await host(folder);

/** Asks the page's own source of data. */
function ask(page, method, ...parameters) {
  return page.evaluate(async ([name, given]) => {
    window.source ??= await (await import(new URL("page/source.js", location))).openSource();
    const answer = await window.source[name](...given, new AbortController().signal);
    return answer instanceof Blob ? JSON.parse(await answer.text()) : answer;
  }, [method, parameters]);
}

/** All that the list, the timeline and a saved file say of a search. */
function answersOf(page, search) {
  return page.evaluate(async (wanted) => {
    const { signal } = new AbortController();
    const { features } = JSON.parse(await (await window.source.file(wanted, "geojson", signal)).text());
    const { total, numberMatched, undated } = await window.source.list(wanted, 0, signal);
    const unplaced = wanted.text && (await window.source.unplaced(wanted.text, signal)).manifests.map(({ id }) => id);
    return { ids: features.map(({ id }) => id).sort(), total, numberMatched, undated, unplaced, dates: await window.source.dates(wanted, signal) };
  }, search);
}

test("for seeded filters, the site and the server list the same places", async (t) => {
  const [site, server] = [await open(t, url), await open(t, await serve(...inputs))];
  const [{ features }, { collections }] = [await ask(server, "file", {}, "geojson"), await ask(server, "collections")];
  assert.deepEqual((await ask(site, "collections")).collections, collections);
  const sometimes = (value) => (random() < 0.3 ? value : "");
  let found = 0;
  for (let round = 0; round < 150; round++) {
    const { geometry: { coordinates = [0, 0] }, properties } = pick(features);
    const [x, y] = coordinates.flat(3);
    const reach = () => 60 * random() ** 4 + 0.001;
    const wrapped = (longitude) => ((longitude + 540) % 360) - 180;
    const edges = [wrapped(x - reach()), Math.max(y - reach(), -90), wrapped(x + reach()), Math.min(y + reach(), 90)];
    const word = pick(`${properties.manifestLabel} STRASSE "lodz", aebeltoft 東京`.split(" "));
    const search = {
      bbox: random() < 0.8 ? edges.map((it) => it.toFixed(6)).join() : "",
      text: sometimes(word),
      from: sometimes(pick(["-50", "1700", "1850-06", "1880"])),
      to: sometimes(pick(["1899", "1931-05-01"])),
      undated: sometimes("include"),
      ...(random() < 0.2 && pick([{ type: "Manifest" }, { type: "Canvas" }, { source: "georeference" }, { source: "metadata,gazetteer" }])),
      collection: random() < 0.15 ? pick(collections).id : "",
    };
    const [ours, theirs] = await Promise.all([answersOf(site, search), answersOf(server, search)]);
    assert.deepEqual(ours, theirs, JSON.stringify(search));
    found += Number(theirs.ids.length > 0);
  }
  t.diagnostic(`${found} of 150 searches of ${features.length} places found something`);
  assert.ok(found > 60);
});

test("the site works in a frame on another host, in the language that it was given, and offers its data", async (t) => {
  const outer = await listen((_, response) => response.writeHead(200, { "content-type": "text/html" }).end(`<iframe src="${url}" width="1000" height="600"></iframe>`));
  const page = await open(t, outer);
  const frame = page.frames()[1];
  await says(frame, "#count", "plaatsen");
  assert.ok((await titles(frame)).length > 0);
  await isLandInMiddle(frame);
  await frame.getByRole("button", { name: "Opslaan" }).click();
  const links = await frame.locator("#save-all a").evaluateAll((all) => all.map(({ href }) => href));
  assert.deepEqual(await Promise.all(links.map(async (href) => (await fetch(href, { method: "HEAD" })).status)), Array(5).fill(200));
});

test("a file that is gone is told of, and is asked for again", async (t) => {
  const page = await open(t, url);
  await settled(page);
  await page.route("**/words.json", (route) => route.fulfill({ status: 404 }), { times: 1 });
  await page.getByLabel("Zoeken").fill("map");
  await says(page, "#explore-problem", "herlaad de pagina");
  await page.getByLabel("Zoeken").fill("ma");
  assert.ok((await titles(page)).length > 0);
  assert.equal(await page.textContent("#explore-problem"), "");
});

test("a site that is opened as a file says what to do", async (t) => {
  const page = await open(t, pathToFileURL(`${folder}/index.html`).href);
  await says(page, "#trouble", "only from a web server");
  page.faults.length = 0;
});

test("every text is in every language, with the same values", () => {
  const valuesOf = (text) => new Set(text.match(/\{\w+\}/g));
  for (const [key, texts] of Object.entries(TRANSLATIONS)) {
    assert.equal(texts.length, LANGUAGES.length, key);
    for (const form of texts.flatMap((text) => text.split("|"))) assert.deepEqual(valuesOf(form), valuesOf(texts[0]), key);
  }
});
