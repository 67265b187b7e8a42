import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFile } from "node:fs/promises";
import { test } from "node:test";
import { box, georeference, manifest, navPlace, png, point } from "./documents.js";
import { inRepository, open, PHONE, saved, says, serve, state, titles, violations, write } from "./harness.js";

const url = await serve(write([manifest("Quay", point(-8.61, 41.14))]));
const samples = await serve(inRepository("samples"));
const FAULTY = inRepository("samples/faulty-valletta.json");
const asking = (query) => `${url}#${new URLSearchParams({ tab: "query", query })}`;
const editor = (page, id) => page.locator(`#${id} .CodeMirror`);
const textIn = (page, id) => editor(page, id).evaluate((it) => it.CodeMirror.getValue());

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

test("the table, the map and the files of a query come from one run, and no cell is a formula", async (t) => {
  const page = await open(t, asking('SELECT (STRUUID() AS ?id) ("=1+1" AS ?sum) (-1 AS ?n) ?wkt { [] geo:asWKT ?wkt }'));
  await says(page, "#query-status", "1 on the map");
  const id = await page.textContent("td");
  await page.click("#map");
  await says(page, "#detail dd", id);
  assert.equal(await saved(page, "CSV"), `id,sum,n,wkt\r\n${id},'=1+1,-1,POINT(-8.61 41.14)\r\n`);
  assert.equal(JSON.parse(await saved(page, "GeoJSON")).features[0].properties.id, id);
});

test("two files can be under way at once, and each shows that it is", async (t) => {
  const page = await open(t, asking("SELECT ?wkt { [] geo:asWKT ?wkt }"));
  await says(page, "#query-status", "1 on the map");
  const held = new Promise((resolve) => void page.route("**/result/csv", resolve));
  await page.getByRole("button", { name: "CSV" }).click();
  await saved(page, "GeoJSON");
  await says(page, "#downloads", "CSV…");
  const [download] = await Promise.all([page.waitForEvent("download"), (await held).continue()]);
  assert.equal(download.suggestedFilename(), "results.csv");
});

test("an answer that is too large to show is still offered as GeoJSON", async (t) => {
  const row = '{"w":{"type":"literal","value":"POINT(1 2)","datatype":"http://www.opengis.net/ont/geosparql#wktLiteral"}},';
  const body = `{"head":{"vars":["w"]},"results":{"bindings":[${row.repeat(250_000)}{}]}}`;
  const page = await open(t, asking("SELECT * {}"), { prepare: (it) => it.route("**/sparql", (route) => route.fulfill({ body: route.request().postData().includes("SELECT+*+%7B%7D") ? body : "{}" })) });
  await says(page, "#query-status", "Too large");
  await says(page, "#downloads", "GeoJSON");
});

test("swapped coordinates get a hint", async (t) => {
  const near = 'FILTER(geof:distance(?wkt, "POINT(41.14 -8.61)"^^geo:wktLiteral, uom:kilometre) < 5)';
  await says(await open(t, asking(`SELECT ?wkt { [] geo:asWKT ?wkt ${near} }`)), "#hints", "swapped");
});

test("a query that is being written outlasts an example and a reload", async (t) => {
  const page = await emptyEditor(t, url);
  await page.keyboard.insertText("# mine");
  await page.waitForURL(/draft=%23\+mine/);
  await page.getByLabel("Example").selectOption("near");
  await says(page, "#query-status", "row");
  await page.goBack();
  await says(page, "#query-editor", "# mine");
  assert.equal(await page.textContent("#query-status"), "");
  await page.reload();
  await says(page, "#query-editor", "# mine");
});

test("several files are each named and checked, a picture is refused, and findings are gathered by rule", async (t) => {
  const page = await open(t, `${url}#tab=check`);
  await editor(page, "check").waitFor();
  const file = (name, document) => ({ name, mimeType: "application/json", buffer: Buffer.from(JSON.stringify(document)) });
  const strings = manifest("Strings", null, { navPlace: navPlace(...Array.from({ length: 600 }, (_, index) => point(String(index / 10), "1"))) });
  const picture = { name: "scan.png", mimeType: "image/png", buffer: png([0, 0, 0]) };
  await page.setInputFiles("#file", [file("clean.json", manifest("Clean", point(1, 2))), file("strings.json", strings), picture]);
  await says(page, "#check-status", /^strings\.json: /);
  const [clean, faulty, refused] = await page.locator("#files li").allTextContents();
  assert.equal(clean, "clean.jsonNothing is wrong · 1 place");
  assert.match(faulty, /^strings\.json[\d,]+ (error|warning)/);
  assert.match(refused, /^scan\.pngNot checked\. This is no text file/);
  assert.equal(await page.locator("#findings li").count(), 1);
});

test("a query under way can be stopped", async (t) => {
  const page = await open(t, asking("SELECT * {}"), { prepare: (it) => it.route("**/sparql", () => {}) });
  await Promise.all([page.waitForEvent("requestfailed"), page.getByRole("button", { name: "Stop" }).click()]);
  await says(page, "#query-status", "Stopped");
});

/** Runs each example that is offered, and gives their texts by name. */
async function examplesWithRows(t, server) {
  const page = await open(t, `${server}#tab=query`);
  await page.locator('#examples[aria-busy="false"]').waitFor();
  assert.equal(await page.textContent("#editor-problem"), "");
  const texts = {};
  for (const name of (await page.locator("#examples option").allTextContents()).slice(1)) {
    await page.getByLabel("Example").selectOption(name);
    await page.locator("#stop").waitFor({ state: "hidden" });
    assert.match(await page.textContent("#query-status"), /^[1-9][\d,]* row/, name);
    assert.equal(await page.locator("#hints li").count(), 0, name);
    texts[name] = (await state(page)).query;
    assert.ok(texts[name].startsWith(`# ${await page.textContent("#example-summary")}\n`), name);
  }
  return texts;
}

test("the samples have an answer to every example but those of layers and doubtful maps", async (t) => {
  const all = (await (await fetch(`${samples}page/queries`)).json()).map(({ name }) => name);
  const expected = all.filter((name) => !["counts-by-region", "doubtful-maps"].includes(name));
  assert.deepEqual(Object.keys(await examplesWithRows(t, samples)), expected);
});

test("examples take their values from the data, and those that have no answer are not offered", async (t) => {
  const fiji = { type: "MultiPolygon", coordinates: [box(177, -19, 180, -16).coordinates, box(-180, -19, -178, -16).coordinates] };
  const far = await examplesWithRows(t, await serve(write([manifest('"海図"', fiji, { navDate: "0850-01-01T00:00:00Z" })])));
  const always = ["in-box", "near", "nearest", "within"];
  const counts = ["counts-by-source", "counts-by-country", "counts-by-decade"];
  assert.deepEqual(Object.keys(far), [...always, "by-place-and-date", "by-label", ...counts, "collection-places"]);
  assert.match(far["by-label"], /"海図"/);
  assert.match(far["by-place-and-date"], /"0800", "0899"/);

  const layer = navPlace(box(140, -40, 150, -30));
  layer.features[0].properties = { NAME_1: "Riverina" };
  const maps = await examplesWithRows(t, await serve(write([georeference("https://maps.example/1", 144, -36), layer])));
  assert.match(maps["maps-at-point"], /POINT\(144.5 -35.5/);
  assert.match(maps["counts-by-region"], /NAME_1/);
  assert.ok(!("by-place-and-date" in maps) && !("collection-places" in maps));

  assert.deepEqual(await examplesWithRows(t, await serve()), {});
});

test("an example that cannot be tried is said to be missing, and the others are offered", async (t) => {
  const refuse = (route) => (route.request().postData().includes("ASK") ? route.fulfill({ status: 503, body: "busy" }) : route.continue());
  const page = await open(t, `${url}#tab=query`, { prepare: (it) => it.route("**/sparql", refuse) });
  await says(page, "#editor-problem", "Some examples are missing. busy");
  assert.ok((await page.locator("#examples option").allTextContents()).includes("near"));
});

/** An empty editor with the focus, once it has its terms. */
async function emptyEditor(t, server, options) {
  const page = await open(t, `${server}#tab=query`, options);
  await page.locator("#query-keys:not([hidden])").waitFor({ state: "attached" });
  await editor(page, "query").evaluate(({ CodeMirror: it }) => (it.setValue(""), it.focus()));
  return page;
}

const suggestions = (page) => page.getByRole("listbox", { name: "Suggestions" }).locator("span").allTextContents();

test("a query is written by keyboard from prefixes, the data's terms, functions and variables", async (t) => {
  const page = await emptyEditor(t, url);
  // Each line break is Enter.
  await page.keyboard.type("sel\n ?area { [] a iiif_pre\nMan\n ; hasgeo\n/geo:wkt\n ?wkt BIND(geof:metricA\n?w");
  await page.keyboard.press("Control+Space");
  await page.keyboard.press("Tab");
  await page.keyboard.type(") AS ?area) }");
  const written = "SELECT ?area { [] a iiif_prezi:Manifest ; geo:hasGeometry/geo:wktLiteral ?wkt BIND(geof:metricArea(?wkt) AS ?area) }";
  assert.equal(await textIn(page, "query"), written);

  await editor(page, "query").evaluate(({ CodeMirror: it }) => it.setCursor(0, it.getValue().indexOf("Literal")));
  await page.keyboard.press("Control+Space");
  assert.deepEqual(await suggestions(page), ["geo:wktLiteral", "geo:asWKT"]);
  await page.keyboard.press("ArrowDown");
  const active = await page.getByLabel("SPARQL query").getAttribute("aria-activedescendant");
  assert.equal(await page.textContent(`#${active}`), "geo:asWKT property");
  assert.equal(await page.textContent("#suggestions"), "2 suggestions");
  await page.keyboard.press("Enter");
  await page.keyboard.press("Control+Enter");
  await says(page, "#query-status", "1 row");
  assert.equal(await textIn(page, "query"), written.replace("wktLiteral", "asWKT"));
});

test("suggestions follow the data and the query's own prefixes, and keep out of the way", async (t) => {
  const page = await emptyEditor(t, url);
  const after = async (text) => {
    await editor(page, "query").evaluate((it) => it.CodeMirror.setValue(""));
    await page.keyboard.type(text);
    return suggestions(page);
  };
  assert.deepEqual(await after("sf:"), ["sf:Point"]);
  assert.deepEqual(await after("PREFIX s: <http://www.opengis.net/ont/sf#> s:"), ["s:Point"]);
  assert.deepEqual(await after("PREFIX sk"), ["skos: <http://www.w3.org/2004/02/skos/core#>"]);
  assert.deepEqual(await after("pg:hasw"), ["pg:hasWords"]);
  assert.deepEqual(await after("uom:kilo"), ["uom:kilometre", "uom:squareKilometre"]);
  for (const text of ['"geo:', "# geo:", "<urn:geo", "?geo", "rdfs:label", "filter", '"a"@en']) assert.deepEqual(await after(text), [], text);

  // A phone's keyboard sends text, and no keys.
  await after("");
  await page.keyboard.insertText("sf:Pi");
  await says(page, "#query-editor", "sf:Pi");
  await page.keyboard.insertText(" sf:Po");
  await page.getByRole("option", { name: "sf:Point" }).click();
  assert.equal(await textIn(page, "query"), "sf:Pi sf:Point");

  await after("geo:");
  await page.keyboard.press("Escape");
  await page.keyboard.press("Tab");
  assert.equal(await textIn(page, "query"), "geo:");
  assert.equal(await page.evaluate(() => document.activeElement.id), "run");
});

test("an image in a data: URL is cut short in the table, and is no link", async (t) => {
  const query = 'SELECT ?image { [] oa:hasBody ?image FILTER STRSTARTS(STR(?image), "data:") }';
  const page = await open(t, `${samples}#${new URLSearchParams({ tab: "query", query })}`);
  await says(page, "#query-status", "1 row");
  assert.match(await page.textContent("td"), /^data:image\/png;base64,.{10}…[\d,]+ characters$/);
  assert.equal(await page.locator("td a").count(), 0);
  assert.ok((await saved(page, "CSV")).length > 40_000);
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
  await says(page, "#check-problem", "a.json: The document is larger than 4 MiB");
  await page.click("#run-check");
  await says(page, "#check-problem", "nothing to check");
  assert.equal(await page.textContent("#check-status"), "");
  await editor(page, "check").evaluate((it) => it.CodeMirror.setValue("https://library.example/manifest"));
  await page.click("#run-check");
  await says(page, "#check-problem", "nothing is fetched");
});

test("the mended file is what check --fix writes, under the file's name, until the text is edited", async (t) => {
  const buffer = Buffer.from((await readFile(FAULTY, "utf8")).replaceAll("\n", "\r\n"));
  const fixed = execFileSync(process.env.PLACEGRAPH_BIN, ["check", "--fix", "-"], { input: buffer, encoding: "utf8", stdio: "pipe" });
  const page = await open(t, `${url}#tab=check`);
  await editor(page, "check").waitFor();
  await page.setInputFiles("#file", { name: "valletta.json", mimeType: "application/json", buffer });
  const download = page.waitForEvent("download");
  assert.equal(await saved(page, "Save the mended file"), fixed);
  assert.equal((await download).suggestedFilename(), "valletta.json");
  await page.getByText("What changes").click();
  await says(page, "#mending ins", "[14.5188, 35.9021]");

  await editor(page, "check").evaluate(({ CodeMirror: it }) => it.replaceRange(" ", { line: 0, ch: 0 }));
  assert.equal(await page.textContent("#mending"), "");
  await page.click("#run-check");
  assert.equal(await saved(page, "Save the mended file"), ` ${fixed}`);

  await page.getByRole("button", { name: "Mend it here" }).click();
  await says(page, "#check-status", /^1 warning · 2 places$/);
  assert.equal(await page.textContent("#mending"), "");
  assert.equal(await textIn(page, "check"), ` ${fixed.replaceAll("\r", "")}`);
  assert.equal(await saved(page, "Save this text"), ` ${fixed}`);
});

test("a file that --fix would leave alone is not offered, and the page says why", async (t) => {
  const page = await open(t, `${url}#tab=check`);
  await editor(page, "check").waitFor();
  const buffer = Buffer.from(JSON.stringify(manifest("Évora", point("-7.9", "38.57"))), "latin1");
  await page.setInputFiles("#file", { name: "a.json", mimeType: "application/json", buffer });
  await says(page, "#mending", "only a guess");
  await page.click("#run-check");
  await says(page, "#mending", "only a guess");
  assert.doesNotMatch(await page.textContent("#check"), /--encoding|--fix/);
  assert.deepEqual(await page.locator("#mending button").allTextContents(), ["Take the text as shown"]);
  await page.click("#mending button");
  assert.match(await saved(page, "Save the mended file"), /"Évora".*\[-7\.9,38\.57\]/);
});

test("--explore-only shows no tabs, whatever the link or the dropped file", async (t) => {
  const server = await serve(write([manifest("Quay", point(-8.61, 41.14))]), "--explore-only");
  const page = await open(t, `${server}#tab=query&query=ASK{}`);
  assert.deepEqual(await titles(page), ["Quay"]);
  const dataTransfer = await page.evaluateHandle(() => {
    const transfer = new DataTransfer();
    transfer.items.add(new File(["{}"], "manifest.json"));
    return transfer;
  });
  await page.dispatchEvent("#map", "drop", { dataTransfer });
  assert.notEqual((await state(page)).tab, "check");
  assert.equal(await page.getByRole("tab").or(page.getByRole("tabpanel")).or(page.locator(".CodeMirror")).count(), 0);
  assert.deepEqual(await violations(page), []);
});

for (const [width, options] of [["wide", {}], ["narrow", PHONE]]) {
  test(`axe-core finds nothing serious on either tab, ${width}`, async (t) => {
    const page = await emptyEditor(t, samples, options);
    await page.keyboard.type("geo:");
    assert.ok((await suggestions(page)).length > 20);
    assert.deepEqual(await violations(page), []);
    await page.keyboard.press("Escape");
    await page.getByLabel("Example").selectOption("near");
    await says(page, "#query-status", "on the map");
    assert.deepEqual(await violations(page), []);
    await page.getByLabel("Example").selectOption("counts-by-source");
    await says(page, "#query-status", /rows$/);
    assert.deepEqual(await violations(page), []);

    await page.getByRole("tab", { name: "Check" }).click();
    await editor(page, "check").waitFor();
    await page.setInputFiles("#file", FAULTY);
    await page.getByText("What changes").click();
    assert.deepEqual(await violations(page), []);
  });
}
