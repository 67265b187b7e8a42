import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { test } from "node:test";
import { box, georeference, manifest, navPlace, point } from "./documents.js";
import { inRepository, IS_SITE, isLandInMiddle, listen, open, PHONE, publish, savedList, says, serve, SERVER_ONLY, settled, state, titles, write } from "./harness.js";

const images = await listen((_, response) => {
  response.setHeader("content-type", "image/svg+xml");
  response.end('<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>');
});
const PAGE = "https://library.example/Diary/page";
const TAPE = "https://library.example/Tape/side";
const onCanvas = (name, canvas, others) =>
  manifest(name, null, { items: [{ type: "Canvas", width: 40, height: 30, ...canvas }], ...others });
const url = await publish(
  write([
    manifest("Quay", point(-8.61, 41.14), {
      label: { en: ["Quay"], pt: ["Cais"], ja: ["埠頭"] },
      navDate: "1931-05-01T00:00:00Z",
      thumbnail: [{ id: `${images}quay.svg`, type: "Image" }],
    }),
    manifest("Iberia", box(-10, 36, 3, 44), { navDate: "1750-01-01T00:00:00Z" }),
    manifest("Suva", point(178.44, -18.14), { thumbnail: [{ id: "https://images.example/a.jpg", type: "Image" }] }),
    manifest("Apia", point(-171.76, -13.83)),
    manifest("Twin one", point(20, 60)),
    manifest("Twin two", point(20, 60)),
    onCanvas("Diary", { id: PAGE, navPlace: navPlace(point(31.2, 30)) }),
    onCanvas("Tape", { id: TAPE, duration: 900 }, {
      structures: [{
        id: `${TAPE}/bells`,
        type: "Range",
        label: { en: ["Bells"] },
        navPlace: navPlace(point(12.34, 45.43)),
        items: [{ id: `${TAPE}#t=280,600`, type: "Canvas" }],
      }],
    }),
    georeference("https://maps.example/annotation/1", 100, 10),
  ]),
);
const card = (page, title) => page.locator("#places .card").filter({ hasText: title });

test("the samples are all shown at first, on coastlines, and only their thumbnails are sought elsewhere", async (t) => {
  const samples = await publish(inRepository("samples"));
  const { numberMatched } = JSON.parse(execFileSync(process.env.PLACEGRAPH_BIN, ["find", inRepository("samples"), "--format", "geojson"], { stdio: "pipe" }));
  const page = await open(t, samples);
  assert.equal((await titles(page)).length, 30);
  assert.equal(await page.textContent("#count"), `${numberMatched} places`);
  assert.ok((await page.locator(".cluster").count()) > 0);
  await isLandInMiddle(page);
  await page.getByRole("button", { name: "Show more" }).click();
  await page.locator("#places .card").nth(30).waitFor();
  assert.equal((await titles(page)).length, Math.min(numberMatched, 60));
  assert.deepEqual(page.outside.filter((address) => !new URL(address).hostname.includes("example")), []);
});

test("land and sea are where they belong, on both sides of the antimeridian and at each level of detail", async (t) => {
  const page = await open(t, url, { viewport: { width: 800, height: 300 } });
  for (const [zoom, detail] of [[2.25, "110m"], [4, "50m"], [7, "10m"]]) {
    for (const [name, position, isLand] of [
      ["Chukotka", "66.9/-177.5", true],
      ["Siberia", "66.9/170", true],
      ["the Norwegian Sea, at the same latitude", "66.9/-2", false],
      ["the Atlantic, at the latitude of Fiji", "-16.6/-20", false],
      ["Antarctica", "-77/60", true],
      ["the Caspian", "42/50.8", false],
    ]) {
      await settled(page);
      await page.goto(`${url}#map=${zoom}/${position}`);
      await page.locator(`.atlas[data-detail="${detail}"]`).waitFor();
      assert.equal(await isLandInMiddle(page), isLand, `${name} at zoom ${zoom}`);
    }
  }
});

test("the list follows the view, best fit first, and the view lives in the URL", async (t) => {
  const page = await open(t, `${url}#map=9/41.14/-8.61`);
  assert.deepEqual(await titles(page), ["Quay", "Iberia"]);
  assert.equal(await page.textContent("#count"), "2 of 9 places in view");
  await page.mouse.move(1200, 400);
  await page.mouse.down();
  await page.mouse.move(500, 400, { steps: 4 });
  await page.mouse.up();
  await says(page, "#count", "1 of 9");
  assert.notEqual((await state(page)).map, "9/41.14/-8.61");
  await page.reload();
  assert.deepEqual(await titles(page), ["Iberia"]);

  await page.getByRole("button", { name: "Show all" }).click();
  await says(page, "#count", /^9 places/);
  await page.goBack();
  await says(page, "#count", "1 of 9");
});

test("a flick, however quick, carries the map no further than one more screen", async (t) => {
  const page = await open(t, `${url}#map=9/41.14/-8.61`);
  await settled(page);
  // The page makes the events itself, so that the time between them does not depend on the machine.
  await page.evaluate(async () => {
    const map = document.getElementById("map");
    const send = (type, clientX) => map.dispatchEvent(new MouseEvent(type, { bubbles: true, clientX, clientY: 400, buttons: 1 }));
    const now = Date;
    let time = now.now();
    window.Date = class extends now {
      constructor() {
        super(time);
      }
    };
    send("mousedown", 1200);
    for (const clientX of [1025, 850, 675, 500]) {
      time += 10;
      send("mousemove", clientX);
      await new Promise(requestAnimationFrame);
    }
    send("mouseup", 500);
    window.Date = now;
  });
  await page.waitForFunction(() => !location.hash.includes("/-8.61"));
  // At zoom 9 the world is 131,072 pixels wide.
  const pixels = ((Number((await state(page)).map.split("/")[2]) + 8.61) / 360) * 131_072;
  assert.ok(pixels > 800 && pixels < 700 + 1280, `the map moved by ${pixels} pixels`);
});

test("a view across the antimeridian has the places of both sides", async (t) => {
  const page = await open(t, `${url}#map=5/-16/180`);
  assert.deepEqual((await titles(page)).sort(), ["Apia", "Suva"]);
  // At zoom 5 the world is 8,192 pixels wide. Apia is 8.24° east of the middle, and 51 pixels north.
  const { x, y, width, height } = await page.locator("#map").boundingBox();
  await page.mouse.click(x + width / 2 + (8.24 / 360) * 8192, y + height / 2 - 51);
  await says(page, "#detail h3", "Apia");
});

test("filters narrow the list, survive a reload and are saved with it", async (t) => {
  const page = await open(t, url);
  await settled(page);
  await page.getByLabel("Search").fill("twin");
  assert.deepEqual((await titles(page)).sort(), ["Twin one", "Twin two"]);
  assert.equal(JSON.parse(await savedList(page, "GeoJSON")).features.length, 2);

  await page.getByLabel("From").fill("1900");
  await says(page, "#nothing", "Nothing matches");
  await page.getByLabel("Search").fill("");
  assert.deepEqual(await titles(page), ["Quay"]);
  await page.reload();
  assert.deepEqual(await titles(page), ["Quay"]);

  await page.getByLabel("From").fill("soon");
  await page.getByLabel("From").blur();
  await says(page, "#explore-problem", "From: give a year");
  await page.getByLabel("From").fill("");
  await page.getByLabel("Kind").selectOption("Sections");
  assert.deepEqual(await titles(page), ["Bells"]);
  assert.equal(await page.textContent("#explore-problem"), "");
});

test("labels, titles and dates are in the reader's language, and a day does not shift with the time zone", async (t) => {
  const page = await open(t, `${url}#map=9/41.14/-8.61`, { locale: "pt-BR", timezoneId: "America/Sao_Paulo" });
  assert.deepEqual(await titles(page), ["Cais", "Iberia"]);
  assert.equal(await card(page, "Cais").locator("h3").getAttribute("lang"), "pt");
  assert.deepEqual(await page.locator("#places time").allTextContents(), ["1 de maio de 1931", "1750"]);
  assert.equal(await card(page, "Cais").locator(".context").count(), 0);

  const cairo = navPlace(point(31.2, 30));
  cairo.features[0].properties.label = { none: ["Cairo"] };
  const leaf = { id: PAGE, label: { en: ["First leaf"], pt: ["Primeira folha"] }, navPlace: cairo };
  await page.goto(await publish(write([onCanvas("Diary", leaf, { label: { en: ["Diary"], "pt-PT": ["Diário"] } })])));
  const parts = card(page, "Cairo").locator(".context span");
  await parts.first().waitFor();
  assert.equal(await card(page, "Cairo").locator(".context").textContent(), "Primeira folha · Diário");
  assert.deepEqual(await parts.evaluateAll((all) => all.map(({ lang }) => lang)), ["pt", "pt-pt"]);
});

test("a date from metadata is shown as a period, with the publisher's words, and is filtered by overlap", async (t) => {
  const dated = (name, date) =>
    manifest(name, point(name.length, 0), { metadata: [{ label: { en: ["Date"] }, value: { none: [date] } }] });
  const page = await open(t, await publish(write([dated("Mill", "[189-?]"), dated("Bridge", "1931-05")])));
  await settled(page);
  assert.deepEqual(await card(page, "Mill").locator(".facts > *").allTextContents(), ["1890–1899", "“[189-?]”", "Item"]);
  assert.deepEqual(await card(page, "Bridge").locator(".facts > *").allTextContents(), ["May 1931", "Item"]);
  await page.getByLabel("From").fill("1931-05-20");
  assert.deepEqual(await titles(page), ["Bridge"]);
});

test("a thumbnail is shown if it loads, and a small map if it does not", async (t) => {
  const page = await open(t, url);
  await card(page, "Quay").scrollIntoViewIfNeeded();
  await card(page, "Quay").locator("img.loaded").waitFor();
  await card(page, "Suva").scrollIntoViewIfNeeded();
  await card(page, "Suva").locator("img").waitFor({ state: "detached" });
  assert.ok(await card(page, "Suva").locator("canvas").isVisible());
});

test("Mirador is given the Manifest, and Allmaps the Annotation", async (t) => {
  const page = await open(t, url);
  const link = async (title, name) => new URL(await card(page, title).getByRole("link", { name }).getAttribute("href"));
  assert.equal((await link("Diary", "Mirador")).searchParams.get("iiif-content"), "https://library.example/Diary");
  assert.equal((await link("Georeferenced", "Allmaps")).searchParams.get("url"), "https://maps.example/annotation/1");
});

test("Allmaps is not offered an Annotation that is embedded in a Manifest", async (t) => {
  const { "@context": context, ...annotation } = georeference("https://maps.example/annotation/2", 100, 10);
  const annotations = [{ type: "AnnotationPage", items: [{ ...annotation, target: PAGE }] }];
  const page = await open(t, await publish(write([onCanvas("Diary", { id: PAGE, annotations }, { "@context": context })])));
  await settled(page);
  assert.deepEqual(await card(page, "Georeferenced").getByRole("link").allTextContents(), ["Universal Viewer", "Mirador"]);
});

test("a library's own viewer is given the Content State", async (t) => {
  const documents = write([onCanvas("Diary", { id: PAGE, navPlace: navPlace(point(31.2, 30)) })]);
  const page = await open(t, await publish(documents, "--viewer", "Reading room=https://library.example/view?theme=dark"));
  const { searchParams } = new URL(await page.getByRole("link", { name: "Reading room" }).getAttribute("href"));
  assert.equal(searchParams.get("theme"), "dark");
  assert.deepEqual(JSON.parse(decodeURIComponent(Buffer.from(searchParams.get("iiif-content"), "base64url"))), {
    id: PAGE,
    type: "Canvas",
    partOf: [{ id: "https://library.example/Diary", type: "Manifest" }],
  });
});

test("places at one spot open together, and a chosen place is kept in the URL", async (t) => {
  const page = await open(t, `${url}#map=7/60/20`);
  await page.locator(".cluster").click();
  await says(page, "#detail h2", "2 places here");
  await page.reload();
  await says(page, "#detail h2", "2 places here");
  await card(page, "Twin two").getByRole("button").click();
  await page.reload();
  await says(page, "#detail h3", "Twin two");
});

test("everything can be reached by keyboard", async (t) => {
  const page = await open(t, `${url}#map=9/41.14/-8.61`);
  await settled(page);
  const focus = () => page.evaluate(() => document.activeElement.id || document.activeElement.textContent);
  const tabTo = async (name) => {
    for (let presses = 0; (await focus()) !== name; presses++) {
      assert.ok(presses < 30, `Tab never reaches ${name}`);
      await page.keyboard.press("Tab");
    }
  };
  await tabTo("Quay");
  await page.keyboard.press("Enter");
  assert.equal(await focus(), "detail");
  await page.keyboard.press("Escape");
  assert.equal(await focus(), "Quay");
  await tabTo("map");
  await page.keyboard.press("-");
  await page.waitForURL(/map=8\//);

  if (IS_SITE) return;
  await page.focus("#explore-tab");
  await page.keyboard.press("ArrowRight");
  await page.getByLabel("SPARQL query").focus();
  await page.keyboard.press("Control+Enter");
  await says(page, "#query-status", "rows");
  await tabTo("run");
});

test("on a phone, each tab fits the screen and a place opens at a touch", async (t) => {
  const page = await open(t, `${url}#map=9/41.14/-8.61`, PHONE);
  await card(page, "Quay").getByRole("button").tap();
  const panel = await page.locator("#detail").boundingBox();
  const map = await page.locator("#map").boundingBox();
  assert.ok(map.width === 360 && map.height > 250 && panel.y >= map.y + map.height && panel.y + panel.height <= 700.5);
  assert.equal(await page.locator("html").evaluate((it) => it.scrollWidth), 360);
  for (const [name, id] of IS_SITE ? [] : [["SPARQL", "query"], ["Check", "check"], ["Explore", "explore"]]) {
    await page.getByRole("tab", { name }).tap();
    await page.locator(`#${id}`).waitFor();
    const widths = await page.locator(`html, #${id}`).evaluateAll((all) => all.map((it) => it.scrollWidth));
    assert.deepEqual(widths, [360, 360], name);
  }
});

test("an empty server and a lost one each say so", SERVER_ONLY, async (t) => {
  const page = await open(t, await serve());
  await says(page, "#nothing", "No places are loaded");
  await page.route(/\/(find|page\/\w+)\?/, (route) => route.abort());
  await page.getByLabel("Search").fill("quay");
  await says(page, "#explore-problem", "cannot be reached");
});

test("a cluster comes apart at a click", async (t) => {
  const detail = { id: `${PAGE}/detail`, type: "Range", label: { en: ["Sphinx"] }, navPlace: navPlace(point(31.14, 29.98)) };
  const structures = [{ ...detail, items: [{ id: `${PAGE}#xywh=1,2,30,20`, type: "Canvas" }] }];
  const server = await publish(write([onCanvas("Diary", { id: PAGE, navPlace: navPlace(point(31.2, 30)) }, { structures })]));
  const page = await open(t, `${server}#map=3/30/31`);
  await page.locator(".cluster").click();
  await says(page, ".caption", "Sphinx");
  assert.equal(await page.locator(".cluster").count(), 0);
});
