// PLACEGRAPH_PLACES=100000 runs this at full size. Times are reported, not judged.

import assert from "node:assert/strict";
import { test } from "node:test";
import { box, manifest, navPlace, point, seeded } from "./documents.js";
import { open, serve, settled, state, write } from "./harness.js";

const PLACES = Number(process.env.PLACEGRAPH_PLACES ?? 2000);
const EACH = 10;

const random = seeded(20);

/** Half are in Europe, and one in ten is a footprint. */
function geometry(index) {
  const [x, y] = index % 2 ? [random() * 30, 40 + random() * 20] : [random() * 340 - 170, random() * 120 - 55];
  const size = 0.02 + 3 * random() ** 4;
  return index === 1 ? box(x, y, x + size, y + size) : point(x, y);
}

test(`${PLACES} places are all counted, while the page holds only a few of them`, async (t) => {
  const documents = Array.from({ length: Math.ceil(PLACES / EACH) }, (_, number) => {
    const geometries = Array.from({ length: Math.min(EACH, PLACES - number * EACH) }, (__, index) => geometry(index));
    return manifest(`Item ${number}`, null, { navPlace: navPlace(...geometries) });
  });
  const url = await serve(write(documents));
  const prepare = (page) =>
    page.addInitScript(() => {
      window.pauses = [0];
      new PerformanceObserver((list) => window.pauses.push(...list.getEntries().map(({ duration }) => duration))).observe({ type: "longtask" });
    });
  const page = await open(t, url, { prepare });
  await settled(page);
  t.diagnostic(`first view: ${Math.round(await page.evaluate(() => performance.now()))} ms`);
  assert.equal(await page.textContent("#count"), `${PLACES.toLocaleString("en")} places`);

  await page.goto(`${url}#map=3/50/15`);
  await page.waitForFunction(() => document.getElementById("count").textContent.includes("in view"));
  await page.focus("#map");
  await page.evaluate(() => (window.pauses = [0]));
  const times = [];
  for (const key of ["+", "ArrowRight", "+", "ArrowUp", "+", "ArrowLeft", "+", "+", "-", "-"]) {
    await settled(page);
    const [before, start] = [(await state(page)).map, performance.now()];
    await page.keyboard.press(key);
    await page.waitForFunction((view) => !location.hash.includes(view), before);
    await settled(page);
    times.push(Math.round(performance.now() - start));
    assert.ok((await page.locator("body *").count()) < 4000);
    assert.ok((await page.locator("#places .card").count()) <= 30);
  }
  t.diagnostic(`from a key to the new list and marks, animation included: ${times.sort((a, b) => a - b).join(", ")} ms`);
  t.diagnostic(`longest task on the page's thread: ${await page.evaluate(() => Math.max(...window.pauses))} ms`);
});
