// A static site beside the server, in one browser, on 50,000 generated places. It reports, and judges nothing.
//
//     PLACEGRAPH_BIN=path/to/an/optimised/placegraph npm run bench
//
// The first view is all that the site sends until the list and the map are drawn, each file gzipped. A change of filter
// is timed in the page, from the change until the list and the marks are new. Both answer over loopback.

import assert from "node:assert/strict";
import { test } from "node:test";
import { box, fields, manifest, point, seeded } from "../tests/documents.js";
import { host, open, serve, settled, write, writeSite } from "../tests/harness.js";

const PLACES = Number(process.env.PLACEGRAPH_PLACES ?? 50_000);
const SUBJECTS = ["harbour", "bridge", "market", "church", "windmill", "railway", "garden", "school"];
const random = seeded(50);

/** Half are in Europe, and one in ten is a footprint. */
function generated(_, index) {
  const [x, y] = index % 2 ? [random() * 30, 40 + random() * 20] : [random() * 340 - 170, random() * 120 - 55];
  const size = 0.02 + 3 * random() ** 4;
  const metadata = fields({ Date: String(1700 + Math.floor(random() * 300)), Subject: SUBJECTS[Math.floor(random() * SUBJECTS.length)] });
  return manifest(`Item ${index}`, index % 10 === 1 ? box(x, y, x + size, y + size) : point(x, y), { metadata });
}

/** Changes a filter, and gives the milliseconds until the page has caught up, with the count that it then shows. */
function change(page, name, value) {
  return page.evaluate(async ([field, text]) => {
    const [list, start] = [document.getElementById("places"), performance.now()];
    Object.assign(document.querySelector(`[name=${field}]`), { value: text }).dispatchEvent(new Event("change", { bubbles: true }));
    await new Promise((resolve) => new MutationObserver(() => list.ariaBusy === "false" && resolve()).observe(list, { attributes: true }));
    return [performance.now() - start, document.getElementById("count").textContent];
  }, [name, value]);
}

test(`${PLACES} places`, async (t) => {
  const documents = write(Array.from({ length: PLACES }, generated));
  const folder = await writeSite(documents);
  let bytes = 0;
  const first = await open(t, await host(folder, (_, size) => (bytes += size)));
  await settled(first);
  await first.waitForLoadState("networkidle");
  t.diagnostic(`first view of the site: ${(bytes / 1e6).toFixed(2)} MB`);

  const urls = [await host(folder), await serve(documents)];
  const changes = SUBJECTS.flatMap((subject, index) => [["from", String(1710 + 20 * index)], ["text", subject], ["text", ""]]);
  for (const [view, address] of [["the world", "2/20/0"], ["a country", "7/50/10"]]) {
    const pages = [await open(t, `${urls[0]}#map=${address}`), await open(t, `${urls[1]}#map=${address}`)];
    await Promise.all(pages.map((page) => page.waitForLoadState("networkidle")));
    const times = [[], []];
    for (const [name, value] of changes) {
      const outcomes = [await change(pages[0], name, value), await change(pages[1], name, value)];
      assert.equal(outcomes[0][1], outcomes[1][1]);
      outcomes.forEach(([time], side) => times[side].push(time));
    }
    const [site, server] = times.map((all) => all.sort((a, b) => a - b));
    const inWords = (all) => `${Math.round(all[all.length / 2])} ms (at worst ${Math.round(all.at(-1))})`;
    t.diagnostic(`${view}: site ${inWords(site)}, server ${inWords(server)}, ratio ${(site[site.length / 2] / server[server.length / 2]).toFixed(2)}`);
  }
});
