import assert from "node:assert/strict";
import { test } from "node:test";
import { georeference, manifest, point } from "./documents.js";
import { open, publish, says, SERVER_ONLY, titles, write } from "./harness.js";

const MARKUP = `</script><img class="injected" src=x onerror="alert(1)"><b class="injected">&amp;</b>`;
const SCRIPT = "javascript:alert(1)";
const marked = manifest("a", point(10, 50), {
  id: SCRIPT,
  label: { en: [MARKUP] },
  navDate: MARKUP,
  thumbnail: [{ id: SCRIPT, type: "Image" }],
  homepage: [{ id: "data:text/html,hello", type: "Text", label: { en: [MARKUP] } }],
  [MARKUP]: MARKUP,
});
const quoted = manifest("b", point(10.5, 50), { id: `https://library.example/"onclick="alert(1)"><b class="injected">` });
const tiles = ["--tiles", "https://tiles.example/{z}/{x}/{y}.png", "--tiles-attribution", MARKUP];
const url = await publish(write([marked, quoted, georeference(`${SCRIPT}//`, 9, 50.2)]), "--title", MARKUP, ...tiles);

async function assertInert(page) {
  assert.equal(await page.locator(".injected, [onclick], [onerror]").count(), 0);
  const addresses = await page.locator("a, img").evaluateAll((all) => all.map((it) => it.href ?? it.src));
  // A viewer must not be handed the script either.
  assert.deepEqual(addresses.filter((address) => !/^https?:/.test(address) || /=javascript/.test(address)), []);
}

test("markup stays text in the heading, the credit, the list, the tooltip and the panel", async (t) => {
  const page = await open(t, `${url}#map=8/50/10`);
  const listed = await titles(page);
  assert.ok(listed.length === 3 && listed.includes(MARKUP));
  assert.deepEqual([await page.title(), await page.textContent("h1")], [MARKUP, MARKUP]);
  await page.getByLabel("Street map").check();
  await says(page, ".leaflet-control-attribution", MARKUP);
  await page.hover("#map");
  await says(page, ".leaflet-tooltip", MARKUP);
  await page.click("#map");
  await says(page, "#detail h3", MARKUP);
  await assertInert(page);
});

test("markup stays text in the answer to a query, and in the state that a URL gives", SERVER_ONLY, async (t) => {
  const query = `SELECT * { ?place pg:manifest ?id ; geo:asWKT ?wkt . ?id rdfs:label ?label FILTER(?id = <${SCRIPT}>) }`;
  const page = await open(t, `${url}#${new URLSearchParams({ tab: "query", query, text: MARKUP, kind: MARKUP, map: MARKUP })}`);
  await says(page, "#query-status", "1 on the map");
  await says(page, "td", MARKUP);
  await page.click("#map");
  await says(page, "#detail dd", MARKUP);
  await assertInert(page);
  await page.getByRole("tab", { name: "Explore" }).click();
  await titles(page);
  assert.equal(await page.getByLabel("Search").inputValue(), MARKUP);
  await assertInert(page);
});

test("markup stays text in findings", SERVER_ONLY, async (t) => {
  const page = await open(t, `${url}#tab=check`);
  await page.locator(".CodeMirror").waitFor();
  await page.setInputFiles("#file", { name: "a.json", mimeType: "application/json", buffer: Buffer.from(JSON.stringify(marked)) });
  await says(page, "#findings", MARKUP);
  await says(page, "#checked-places h3", MARKUP);
  await assertInert(page);
});

test("the Content Security Policy would stop a script that got into the page", async (t) => {
  const page = await open(t, url);
  const logged = page.waitForEvent("console", (message) => /Content Security Policy/.test(message.text()));
  const hasRun = await page.evaluate(() => {
    document.body.append(Object.assign(document.createElement("script"), { textContent: "window.hasRun = true" }));
    return window.hasRun;
  });
  await logged;
  assert.deepEqual([hasRun, page.faults.splice(0).length], [undefined, 1]);
});
