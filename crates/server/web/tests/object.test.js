// What is shown of a chosen object.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { collection, dataUrl, fields, manifest, navPlace, point } from "./documents.js";
import { open, publish, says, settled, write } from "./harness.js";

const MARKUP = '<img class="injected" src=x onerror="alert(1)"><script class="injected">alert(1)</script>';
const quay = manifest("Quay", point(-8.61, 41.14), {
  summary: { en: ["<p>Barges at <b class='injected'>dawn</b>.</p>"], pt: ["Barcas ao amanhecer."] },
  metadata: fields({ Maker: '<a href="javascript:alert(1)">A. Nobody &amp; Sons</a>', Date: "[ca. 1885]", Note: MARKUP }),
  rights: "http://creativecommons.org/licenses/by-nc/4.0/",
  requiredStatement: { label: { en: ["Credit"] }, value: { en: ["<span>Lent by the Port</span>"] } },
  thumbnail: [{ id: dataUrl([200, 0, 0]), type: "Image" }],
});
const listing = collection("Port", [quay]);
listing.items[0].summary = { en: ["The Collection's own words"] };
const older = {
  "@context": "http://iiif.io/api/presentation/2/context.json",
  "@id": "https://library.example/older",
  "@type": "sc:Manifest",
  label: "Lighthouse",
  description: "A lamp on a rock",
  attribution: "Given by the keepers",
  license: "http://rightsstatements.org/vocab/NoC-US/1.0/",
  metadata: [{ label: "Coordinates", value: "38.69 N, 9.42 W" }],
};
const leaf = { id: "https://library.example/leaf", type: "Canvas", width: 4, height: 3, label: { en: ["Leaf"] } };
const diary = manifest("Diary", null, {
  id: undefined,
  navDate: "1931-05-01T00:00:00Z",
  requiredStatement: { label: { en: ["Credit"] }, value: { en: ["Lent by the family"] } },
  items: [{ ...leaf, summary: { en: ["A sketch"] }, navPlace: navPlace(point(31.2, 30)) }],
});
const named = (name, place) => manifest(name, null, { metadata: fields({ "Place depicted": place }) });
const prints = Array.from({ length: 25 }, (_, index) => named(`Print ${index}`, "Mongolia"));
const bible = manifest("Bible", null, { metadata: fields({ "Place of printing": "Reykjavik" }) });
const documents = write([listing, quay, older, diary, named("Tram", "Lisbon"), ...prints, bible]);
const url = await publish(documents, "--gazetteer", "built-in", "--origins");
const store = join(dirname(documents), "store");
execFileSync(process.env.PLACEGRAPH_BIN, ["load", documents, "--store", store], { stdio: "ignore" });

async function choose(t, server, title, options) {
  const page = await open(t, `${server}#text=${title}`, options);
  await page.locator("#places").getByRole("button", { name: title }).click();
  await page.locator("#detail dl").first().waitFor();
  return page;
}

const rows = (page, list) => page.locator(`#detail ${list} > *`).allTextContents();

for (const [from, server] of [["files", url], ["a store", await publish("--store", store)]]) {
  test(`from ${from}, an object has its picture, summary, metadata and terms, with markup as text`, async (t) => {
    const page = await choose(t, server, "Quay");
    await page.getByRole("img", { name: "Picture of Quay" }).waitFor();
    assert.equal(await page.textContent(".abstract"), "Barges at dawn.");
    assert.deepEqual(await rows(page, ".metadata"), [
      ...["Maker", "A. Nobody & Sons", "Date", "[ca. 1885]"],
      ...["Note", '<script class="injected">alert(1)</script>'],
    ]);
    assert.deepEqual(await rows(page, ".terms"), ["Credit", "Lent by the Port", "Rights", "CC BY-NC 4.0"]);
    assert.equal(await page.getByRole("link", { name: "CC BY-NC" }).getAttribute("href"), quay.rights);
    assert.deepEqual(await rows(page, ".grounds"), ["Date inferred from Date: [ca. 1885]."]);
    assert.equal(await page.locator(".injected, [href^=javascript]").count(), 0);
    await page.getByText("About this item").click();
    assert.deepEqual([await page.isVisible(".abstract"), await page.isVisible(".terms")], [false, true]);
  });

  test(`from ${from}, a page has its Manifest's required statement, and a navDate is no inference`, async (t) => {
    const page = await choose(t, server, "Leaf");
    assert.equal(await page.textContent(".abstract"), "A sketch");
    assert.deepEqual([await rows(page, ".terms"), await rows(page, ".grounds")], [["Credit", "Lent by the family", "Rights", "No rights stated"], []]);
  });
}

test("a summary is in the reader's language", async (t) => {
  const page = await choose(t, url, "Quay", { locale: "pt-PT" });
  assert.equal(await page.textContent('.abstract[lang="pt"]'), "Barcas ao amanhecer.");
});

test("Presentation 2 gives its description, attribution and license, and coordinates are shown as evidence", async (t) => {
  const page = await choose(t, url, "Lighthouse");
  assert.equal(await page.textContent(".abstract"), "A lamp on a rock");
  assert.deepEqual(await rows(page, ".terms"), ["Attribution", "Given by the keepers", "Rights", "No Copyright – United States"]);
  assert.deepEqual(await rows(page, ".grounds"), ["Place inferred from Coordinates: 38.69 N, 9.42 W."]);
});

test("a place from a name says so, under its object's title", async (t) => {
  const page = await choose(t, url, "Tram");
  await says(page, "#places .inference", "Place inferred from a name: Lisbon");
  await says(page, ".grounds", /from Place depicted: Lisbon\..*not an exact spot/);
  assert.equal(await page.getByRole("link", { name: "Lisbon" }).getAttribute("href"), "https://sws.geonames.org/2267057/");
});

test("a place of origin says that it is not what the object shows", async (t) => {
  const page = await choose(t, url, "Bible");
  await says(page, "#places .inference", "Place of origin: made or published in Reykjavík");
  await says(page, ".grounds", /may show somewhere else/);
});

test("a country is a tag and no dot, and leads to all that name it", async (t) => {
  const page = await open(t, `${url}#map=3/46/104`);
  await settled(page);
  assert.equal(await page.locator(".cluster").count(), 0);
  await page.getByTitle("25 places somewhere in Mongolia").click();
  await says(page, "#detail h2", "25 places somewhere in Mongolia");
  await page.getByRole("button", { name: "More of these" }).click();
  await page.locator("#detail .card").nth(24).waitFor();
  assert.equal(new Set(await page.locator("#detail h3").allTextContents()).size, 25);
  await page.locator("#detail").getByRole("button", { name: "Print 7" }).click();
  await says(page, ".grounds", "the outline is all of that area");
  await page.getByRole("button", { name: "All 25 somewhere in Mongolia" }).click();
  assert.equal(await page.locator("#detail .card").count(), 25);
});
