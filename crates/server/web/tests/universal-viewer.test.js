// Follows the page's links in the Universal Viewer's own package, whose index.html is its public page.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFile } from "node:fs/promises";
import { test } from "node:test";
import { manifest, navPlace, point } from "./documents.js";
import { inRepository, listen, open, serve, write } from "./harness.js";

const TYPES = { html: "text/html", js: "text/javascript", css: "text/css", svg: "image/svg+xml", wav: "audio/wav" };
const files = new Map();
const host = await listen(async (request, response) => {
  const path = new URL(request.url, host).pathname.slice(1);
  const packaged = () => readFile(inRepository(`crates/server/web/node_modules/universalviewer/dist/${path}`)).catch(() => null);
  const body = files.get(decodeURIComponent(path)) ?? (await packaged());
  const type = TYPES[path.split(".").pop()] ?? "application/json";
  response.writeHead(body ? 200 : 404, { "content-type": type, "accept-ranges": "bytes" }).end(body);
});

/** A minute of 8-bit mono sound at 8 kHz. */
function recording() {
  const wave = Buffer.alloc(44 + 60 * 8000, 128);
  wave.write("RIFF....WAVEfmt ....................data");
  const numbers = { 4: wave.length - 8, 16: 16, 20: 0x10001, 24: 8000, 28: 8000, 32: 0x80001, 40: wave.length - 44 };
  for (const [offset, number] of Object.entries(numbers)) wave.writeUInt32LE(number, Number(offset));
  return wave;
}

function canvas(name, body, extent, others) {
  const id = host + name;
  const painting = { id: `${id}/paint`, type: "Annotation", motivation: "painting", target: id, body: { ...body, ...extent } };
  return { id, type: "Canvas", ...extent, items: [{ id: `${id}/page`, type: "AnnotationPage", items: [painting] }], ...others };
}

const IMAGE = { id: `${host}sheet.svg`, type: "Image", format: "image/jpeg" };
const SOUND = { id: `${host}side.wav`, type: "Sound", format: "audio/mp3" };
const sheet = (name, others) => canvas(name, IMAGE, { width: 4000, height: 3000 }, others);
const located = (label) => ({ label: { en: [label] }, navPlace: navPlace(point(10, 50)) });
const range = (label, part) => ({ id: host + label, type: "Range", ...located(label), items: [{ id: host + part, type: "Canvas" }] });
const atlas = manifest("Atlas", point(10, 50), {
  id: `${host}atlas`,
  structures: [range("Chapter", "second"), range("Inset", "Łódź#xywh=2000,1000,400,300")],
  items: [sheet("first"), sheet("second"), sheet("third", located("Plate")), sheet("Łódź")],
});
const tape = manifest("Tape", null, {
  id: `${host}tape`,
  items: [canvas("side", SOUND, { duration: 60 })],
  structures: [range("Greeting", "side#t=0,40"), range("Bells", "side#t=40,60")],
});
// Its Manifest is not in the same document, so its Canvas has no known index.
const note = {
  "@context": atlas["@context"],
  id: `${host}note`,
  type: "Annotation",
  body: { type: "Feature", properties: { label: { en: ["Remark"] } }, geometry: point(10, 50) },
  target: { id: `${host}third#xywh=2000,1000,400,300`, type: "Canvas", partOf: [{ id: atlas.id, type: "Manifest" }] },
};
files.set("atlas", JSON.stringify(atlas)).set("tape", JSON.stringify(tape)).set("side.wav", recording());
files.set("sheet.svg", '<svg xmlns="http://www.w3.org/2000/svg" width="4000" height="3000"/>');
const url = await serve(write([atlas, tape, note]));

async function follow(t, title) {
  const page = await open(t, url);
  const card = page.locator("#places .card").filter({ has: page.getByRole("heading", { name: title }) });
  const { origin, hash } = new URL(await card.getByRole("link", { name: "Universal Viewer" }).getAttribute("href"));
  assert.equal(origin, "https://universalviewer.dev");
  return open(t, `${host}index.html${hash}`);
}

for (const [title, name, isRegion] of [
  ["Atlas", "first", false],
  ["Plate", "third", false],
  ["Chapter", "second", false],
  ["Inset", "Łódź", true],
  ["Remark", "third", true],
]) {
  test(`${title} opens at ${isRegion ? "a region" : "the whole"} of its Canvas`, async (t) => {
    const viewer = await follow(t, title);
    // The viewer's page reports what is in view, which may be the whole Canvas on the way to a region.
    const target = await viewer.waitForFunction((isClose) => {
      const { value } = document.getElementById("iiif_target");
      return value && Number(value.split(",").pop()) < 1000 === isClose && value;
    }, isRegion);
    const [id, view] = (await target.jsonValue()).split("#xywh=");
    const [x, y, width, height] = view.split(",").map(Number);
    const middle = [x + width / 2, y + height / 2].map((pixels) => Math.round(pixels / 50) * 50);
    assert.deepEqual([id, middle], [host + name, isRegion ? [2200, 1150] : [2000, 1500]]);
  });
}

test("a Range of a recording opens at its moment", async (t) => {
  const viewer = await follow(t, "Bells");
  await viewer.waitForFunction(() => document.querySelector("audio, video")?.currentTime === 40);
  assert.match(await viewer.locator(".centerPanel").innerText(), /Bells/);
});

test("a Manifest that was upgraded from version 2 opens, with its title, metadata and image", async (t) => {
  const original = await readFile(inRepository("tutorial/january/market.json"), "utf8");
  const input = original.replaceAll("https://library.example/iiif/", host).replace("market/front.jpg", "sheet.svg");
  const upgraded = execFileSync(process.env.PLACEGRAPH_BIN, ["upgrade", "-"], { input, stdio: "pipe" });
  assert.equal(JSON.parse(upgraded).type, "Manifest");
  files.set("market/manifest", upgraded);
  const viewer = await open(t, `${host}index.html#?iiifManifestId=${host}market/manifest`);
  await viewer.waitForFunction(() => document.getElementById("iiif_target").value.includes("market/canvas/front#xywh="));
  assert.match(await viewer.locator(".centerPanel").innerText(), /Market day/);
  await viewer.waitForFunction(() => document.querySelector(".rightPanel").textContent.includes("Delft (Netherlands)"));
});
