// The address as the one state: Back, Forward, reloads, and the dead ends that a reader could walk into.

import assert from "node:assert/strict";
import { test } from "node:test";
import { atlas, collection, dataUrl, fields, manifest, point, seeded } from "./documents.js";
import { open, publish, savedList, says, settled, state, titles, violations, write } from "./harness.js";

const RIVERS = ["Amstel", "Tagus", "Rhine"];
/** Eighteen objects on a grid around Amsterdam. Every fourth has no date. */
const OBJECTS = Array.from({ length: 18 }, (_, index) => ({
  title: `${RIVERS[index % 3]} ${String.fromCharCode(65 + index)}`,
  position: [4.9 + 0.4 * (index % 5) - 0.8, 52.37 + 0.3 * Math.floor(index / 5) - 0.3],
  year: index % 4 ? 1800 + 10 * index : undefined,
}));
const manifests = OBJECTS.map(({ title, position, year }) => manifest(title, point(...position), year && { metadata: fields({ Date: String(year) }) }));
const firstSix = collection("First six", manifests.slice(0, 6));
const url = await publish(
  write([
    ...manifests,
    firstSix,
    atlas("Survey", [4, 5].map((west) => ({ west, south: 52, image: dataUrl([200, 0, 0]) }))),
    manifest("=Évora, Amsterdam", point(-7.9, 38.57), { navDate: "1700-01-01T00:00:00Z" }),
    manifest("Ledger", null, { metadata: fields({ Subject: "Herring" }) }),
  ]),
);
const AMSTERDAM = `${url}#map=7/52.5/4.9`;
const listed = (page, name) => page.locator("#places").getByRole("button", { name });

test("Back closes an object and keeps the filters, and Forward opens it again", async (t) => {
  const page = await open(t, AMSTERDAM);
  await page.getByLabel("From").fill("1900");
  const before = await titles(page);
  await listed(page, "Rhine L").click();
  await says(page, "#detail h3", "Rhine L");
  await page.goBack();
  await page.locator("#detail").waitFor({ state: "hidden" });
  assert.deepEqual([await titles(page), await page.getByLabel("From").inputValue()], [before, "1900"]);
  await page.goForward();
  await says(page, "#detail h3", "Rhine L");
});

test("a period with nothing in view does not jam the search", async (t) => {
  const page = await open(t, `${url}#to=1900&text=zzz`);
  await says(page, "#nothing", "Nothing matches");
  await page.getByLabel("Search").fill("Tokyo");
  await page.keyboard.press("Enter");
  await says(page, "#whereabouts", "Moved to Tokyo");
  await says(page, "#nothing", "Nothing in this part");
  assert.equal(await page.textContent("#explore-problem"), "");
});

test("undated places can be included, and the count of mentions follows the filters", async (t) => {
  const page = await open(t, url);
  await settled(page);
  await page.getByLabel("Search").fill("Amsterdam");
  await page.keyboard.press("Enter");
  await says(page, "#whereabouts", "1 place with “Amsterdam” in the record");
  await page.getByLabel("From").fill("1800");
  await page.locator("#whereabouts button").waitFor({ state: "hidden" });

  await page.goto(`${AMSTERDAM}&from=1950&kind=type:Manifest`);
  await says(page, "#undated", "5 places in view are hidden");
  await page.getByLabel("Include places without a date").check();
  await says(page, "#count", /^7 places/);
  await page.reload();
  await says(page, "#count", /^7 places/);
});

test("punctuation around a word is ignored, and an object without a place is owned up to", async (t) => {
  const page = await open(t, `${AMSTERDAM}&text="Tagus",`);
  assert.equal((await titles(page)).length, 6);
  await page.getByLabel("Search").fill("herring");
  await says(page, "#unplaced", /^1 item has these words, but is not on the map:Ledger/);
  assert.deepEqual(await violations(page), []);
});

test("a link to a vanished object says so, and Escape leads back to the list", async (t) => {
  const page = await open(t, `${AMSTERDAM}&place=urn:placegraph:place:${"0".repeat(32)}`);
  await says(page, "#explore-problem", "no longer on the map");
  await listed(page, "Survey").click();
  await says(page, "#detail", "Opacity");
  await settled(page);
  await page.keyboard.press("Escape");
  assert.ok(await page.evaluate(() => document.getElementById("places").contains(document.activeElement)));
  assert.equal(await page.textContent("#explore-problem"), "");
});

test("the list is saved as a CSV file for Excel, with its own columns first", async (t) => {
  const [heading, row] = (await savedList(await open(t, `${url}#text=evora`), "CSV")).split("\r\n");
  assert.match(heading, /^\uFEFFtitle,partOf,date,kind,.*,wkt$/);
  assert.match(row, /^"'=Évora, Amsterdam",,1700,Item,.*,-7\.9,38\.57,.*,POINT\(-7\.9 38\.57\)$/);
});

test("the page speaks the browser's language", async (t) => {
  for (const [locale, count, search] of [["de-AT", "21 Orte", "Suche"], ["ja", "21 件", "検索"], ["fi", "21 places", "Search"]]) {
    const page = await open(t, url, { locale });
    await says(page, "#count", count);
    assert.equal(await page.locator(".whole span").textContent(), search);
  }
});

/** The titles that the address asks for, and those of objects that are too near the edge of the map to be sure of. */
function expectedOf({ map, text = "", from, to, undated, kind = "", collection: within }, { width, height }) {
  const [zoom, latitude, longitude] = map.split("/").map(Number);
  const northing = (degrees) => Math.asinh(Math.tan((degrees * Math.PI) / 180)) / (2 * Math.PI);
  const beyondEdge = ([x, y]) => {
    const across = Math.abs(((x - longitude + 540) % 360) - 180) / 360;
    return Math.max(across * 256 * 2 ** zoom - width / 2, Math.abs(northing(y) - northing(latitude)) * 256 * 2 ** zoom - height / 2);
  };
  const isInPeriod = (year) => (year ? year >= (from ?? 0) && year <= (to ?? 9999) : undated || !(from || to));
  const matches = OBJECTS.filter(
    ({ title, year }, index) => title.toLowerCase().includes(text) && isInPeriod(year) && !kind.startsWith("source") && (!within || index < 6),
  );
  const titlesOf = (isKept) => matches.filter(({ position }) => isKept(beyondEdge(position))).map(({ title }) => title);
  return { sure: titlesOf((pixels) => pixels < -3), unsure: titlesOf((pixels) => Math.abs(pixels) <= 3) };
}

test("after each burst of a walk of 500 random actions, the list and the controls agree with the address", async (t) => {
  const random = seeded(27);
  const pick = (choices) => choices[Math.floor(random() * choices.length)];
  const page = await open(t, AMSTERDAM, { reducedMotion: "reduce", viewport: { width: 1200, height: 500 } });
  await page.locator("[name=collection] option").nth(1).waitFor({ state: "attached" });
  // These act at once, on whatever is there, as a hasty reader does.
  const press = (selector) => page.evaluate(([all, share]) => {
    const visible = [...document.querySelectorAll(all)].filter((it) => it.checkVisibility());
    visible[Math.floor(share * visible.length)]?.click();
  }, [selector, random()]);
  const set = (name, value) => page.evaluate(([field, text]) => {
    const control = Object.assign(document.querySelector(`[name=${field}]`), { value: text });
    for (const type of ["input", "change"]) control.dispatchEvent(new Event(type, { bubbles: true }));
  }, [name, value]);
  const travel = (way) => page.evaluate((direction) => {
    const isPossible = direction === "back" ? navigation.canGoBack : navigation.canGoForward;
    return isPossible && navigation[direction]().finished.then(() => true, () => false);
  }, way);
  const actions = [
    () => set("text", pick(["", "", "amstel", "tagus", "zzz", "amsterdam"])),
    () => set("from", pick(["", "", "1850", "1990"])),
    () => set("to", pick(["", "", "1900", "1700"])),
    () => set("kind", pick(["", "", "type:Manifest", "source:georeference"])),
    () => set("collection", pick(["", "", firstSix.id])),
    () => page.locator("[name=text]").dispatchEvent("keydown", { key: "Enter" }),
    () => press("#places button"),
    () => press("#places button"),
    () => press("#detail button, #detail [type=checkbox]"),
    () => press("#clear, #everything, [name=undated], #whereabouts button"),
    () => press("#clear, #everything"),
    () => press(".cluster, .leaflet-control-zoom a"),
    () => page.keyboard.press("Escape"),
    () => travel("back"),
    () => travel("back"),
    () => travel("forward"),
    () => (random() < 0.4 ? page.reload().then(() => settled(page)) : travel("forward")),
  ];
  const size = await page.locator("#map").boundingBox();
  const seen = () => page.evaluate(() => ({
    address: Object.fromEntries(new URLSearchParams(location.hash.slice(1))),
    controls: Object.fromEntries([...new FormData(document.getElementById("filters"))].filter(([, value]) => value)),
    shown: [...document.querySelectorAll("#places h3")].map((it) => it.textContent),
    isOpen: !document.getElementById("detail").hidden,
    isBusy: document.getElementById("places").ariaBusy !== "false",
  }));
  const check = ({ address, controls, shown, isOpen, isBusy }) => {
    const { sure, unsure } = expectedOf(address, size);
    const filters = Object.entries(address).filter(([key]) => ["text", "from", "to", "undated", "kind", "collection"].includes(key));
    assert.deepEqual(
      [isBusy, controls, shown.filter((title) => /^(Amstel|Tagus|Rhine) /.test(title) && !unsure.includes(title)).sort(), isOpen],
      [false, Object.fromEntries(filters), address.from > address.to ? [] : sure.sort(), Boolean(address.place ?? address.spot)],
      JSON.stringify(address),
    );
    return sure.length;
  };

  let fullLists = 0;
  for (let step = 1; step <= 500; step++) {
    await pick(actions)();
    if (random() < 0.6 && step < 500) continue;
    // An object that has just been opened may still move the map, so the page gets a while to come to rest.
    for (let tries = 200; ; tries--) {
      try {
        fullLists += Number(check(await seen()) > 0);
        break;
      } catch (error) {
        if (tries === 0) throw error;
        await page.waitForTimeout(40);
      }
    }
  }
  assert.ok(fullLists > 30, `only ${fullLists} lists had anything in them`);
  assert.ok((await state(page)).map);
});
