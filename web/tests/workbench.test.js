import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { test } from "node:test";
import { manifest, point } from "./documents.js";
import { inRepository, open, says, serve, state, titles, write } from "./harness.js";

const url = await serve(write([manifest("Quay", point(-8.61, 41.14))]));
const asking = (query) => `${url}#${new URLSearchParams({ tab: "query", query })}`;
const editor = (page, id) => page.locator(`#${id} .CodeMirror`);

async function saved(page, name) {
  const [download] = await Promise.all([page.waitForEvent("download"), page.getByRole("button", { name, exact: true }).click()]);
  return readFile(await download.path(), "utf8");
}

test("rows are shown as a table and on the map, and can be saved", async (t) => {
  const page = await open(t, asking("SELECT ?title ?wkt { [] pg:manifest/rdfs:label ?title ; geo:asWKT ?wkt }"));
  await says(page, "#query-status", "1 row, 1 on the map");
  assert.deepEqual(await page.locator("th, td span").allTextContents(), ["title", "wkt", "Quay", "POINT(-8.61 41.14)"]);
  await page.click("#map");
  await says(page, "#detail dd", "Quay");
  assert.equal(await saved(page, "CSV"), "title,wkt\r\nQuay,POINT(-8.61 41.14)\r\n");
  assert.deepEqual(JSON.parse(await saved(page, "GeoJSON")).features[0].geometry, point(-8.61, 41.14));
});

test("ASK and CONSTRUCT are answered", async (t) => {
  const page = await open(t, asking("ASK { ?s ?p ?o }"));
  await says(page, "#query-status", "Yes");
  await page.goto(asking("CONSTRUCT WHERE { ?s rdfs:label ?o }"));
  await says(page, "#answer pre", '"Quay"@en');
  assert.match(await saved(page, "N-Triples"), /^<https:\/\/library.example\/Quay> <.*#label> "Quay"@en \.$/m);
});

test("a syntax error is shown, and the cursor goes to its line", async (t) => {
  const page = await open(t, asking("SELECT *\n{\n  ?s ?p ) }\n\n"));
  await says(page, "#query-problem", "line 3");
  assert.equal(await editor(page, "query").evaluate((it) => it.CodeMirror.getCursor().line), 2);
});

test("hints are shown, and half an answer is not", async (t) => {
  const headers = { "content-type": "application/sparql-results+json", "placegraph-hint": "Caf%C3%A9%2C first, Second" };
  const body = '{"head":{"vars":["a"]},"results":{"bindings":[{"a":{"type":"literal","value":"1"}}';
  const prepare = (page) => page.route("**/sparql", (route) => route.fulfill({ headers, body }));
  const page = await open(t, asking("SELECT * {}"), { prepare });
  await says(page, "#query-problem", "cut off");
  assert.deepEqual(await page.locator("#hints li, #answer td").allTextContents(), ["Café, first", "Second"]);
});

test("a query under way can be stopped", async (t) => {
  const page = await open(t, asking("SELECT * {}"), { prepare: (it) => it.route("**/sparql", () => {}) });
  await Promise.all([page.waitForEvent("requestfailed"), page.getByRole("button", { name: "Stop" }).click()]);
  await says(page, "#query-status", "Stopped");
});

test("every named query is an example that runs on the samples", async (t) => {
  const samples = await serve(inRepository("samples"));
  const examples = await (await fetch(`${samples}page/queries`)).json();
  assert.ok(examples.length > 0);
  const page = await open(t, `${samples}#tab=query`);
  for (const { name, summary, query } of examples) {
    await page.getByLabel("Example").selectOption(name);
    await page.locator("#stop").waitFor({ state: "hidden" });
    assert.equal(await page.textContent("#query-problem"), "", name);
    assert.equal(await page.textContent("#example-summary"), summary);
    assert.equal((await state(page)).query, query);
  }
});

test("a pasted manifest shows its findings and places, and nothing is fetched or kept", async (t) => {
  const pasted = manifest("Harbour", point(151.2, -33.85), { thumbnail: [{ id: "https://images.example/a.jpg", type: "Image" }] });
  pasted["@context"].reverse();
  const page = await open(t, `${url}#tab=check`, { permissions: ["clipboard-read", "clipboard-write"] });
  await editor(page, "check").click();
  await page.evaluate((text) => navigator.clipboard.writeText(text), JSON.stringify(pasted, null, 2));
  await page.keyboard.press("ControlOrMeta+V");
  await says(page, "#check-status", "1 place");
  await page.locator("#findings li").filter({ hasText: "context-order" }).getByRole("button").click();
  assert.match(await editor(page, "check").evaluate(({ CodeMirror: it }) => it.getLine(it.getCursor().line)), /context/);
  await page.click("#map");
  await says(page, "#detail h3", "Harbour");
  assert.deepEqual(page.outside, []);
  await page.getByRole("tab", { name: "Explore" }).click();
  assert.deepEqual(await titles(page), ["Quay"]);
});

test("a file dropped on any tab is checked as it was saved", async (t) => {
  const page = await open(t, url);
  await titles(page);
  const bytes = [...Buffer.from(`\uFEFF${JSON.stringify(manifest("Évora", point(-7.9, 38.57)))}`, "utf16le")];
  const dataTransfer = await page.evaluateHandle((content) => {
    const transfer = new DataTransfer();
    transfer.items.add(new File([new Uint8Array(content)], "manifest.json"));
    return transfer;
  }, bytes);
  await page.dispatchEvent("#map", "drop", { dataTransfer });
  await says(page, "#checked-places h3", "Évora");
  await says(page, "#findings", "json-encoding");
  assert.match(await editor(page, "check").evaluate((it) => it.CodeMirror.getValue()), /"Évora"/);
});

test("the example, a chosen file that is too large and a pasted address each get an answer", async (t) => {
  const page = await open(t, `${url}#tab=check`);
  await page.getByRole("button", { name: "Try an example" }).click();
  await says(page, "#findings", "context-order");
  await page.setInputFiles("#file", { name: "a.json", mimeType: "application/json", buffer: Buffer.alloc(5 << 20, " ") });
  await says(page, "#check-problem", "larger than 4 MiB");
  await editor(page, "check").evaluate((it) => it.CodeMirror.setValue("https://library.example/manifest"));
  await page.click("#run-check");
  await says(page, "#check-problem", "nothing is fetched");
});
