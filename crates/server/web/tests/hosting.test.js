import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { request } from "node:http";
import { test } from "node:test";
import { manifest, point } from "./documents.js";
import { inRepository, isLandInMiddle, listen, open, says, serve, titles, write } from "./harness.js";

const CDN = "https://cdn.jsdelivr.net/npm/";
const documents = write([manifest("Madrid", point(-3.7, 40.42))]);
const installed = (path) => inRepository(`crates/server/web/node_modules/${path.replace(/@[^/]+/, "")}`);
const headers = { "access-control-allow-origin": "*" };

/** Uses every part of the page that needs a library or the server. */
async function assertWorks(page) {
  assert.deepEqual(await titles(page), ["Madrid"]);
  assert.ok(await isLandInMiddle(page));
  await page.getByRole("tab", { name: "SPARQL" }).click();
  await page.getByRole("button", { name: "Run" }).click();
  await says(page, "#query-status", "1 row, 1 on the map");
  assert.ok((await page.locator(".cm-keyword").count()) > 0);
  await page.getByRole("tab", { name: "Check" }).click();
  await page.getByRole("button", { name: "Try an example" }).click();
  await says(page, "#check-status", "1 place");
  assert.equal(await page.textContent("#trouble"), "");
}

test("libraries.txt has the versions of package.json, and the hashes of their files", () => {
  const { dependencies } = JSON.parse(readFileSync(inRepository("crates/server/web/package.json")));
  const [, ...lines] = readFileSync(inRepository("crates/server/web/libraries.txt"), "utf8").trim().split("\n");
  const expected = lines.map((line) => {
    const [, name, file] = /^([^@]+)@[^/]+\/(\S+)/.exec(line);
    const hash = createHash("sha384").update(readFileSync(installed(`${name}/${file}`))).digest("base64");
    return `${name}@${dependencies[name]}/${file} sha384-${hash}`;
  });
  assert.deepEqual(lines, expected);
});

test("under a path prefix, the page asks for nothing outside it and contacts nobody else", async (t) => {
  const server = await serve(documents);
  const strays = [];
  const proxy = await listen((incoming, outgoing) => {
    if (!incoming.url.startsWith("/maps/places/")) return strays.push(incoming.url) && outgoing.writeHead(404).end();
    const { method } = incoming;
    const onward = request(server + incoming.url.slice("/maps/places/".length), { method, headers: incoming.headers });
    onward.on("response", (reply) => reply.pipe(outgoing.writeHead(reply.statusCode, reply.headers)));
    incoming.pipe(onward.on("error", () => outgoing.destroy()));
  });
  const page = await open(t, `${proxy}maps/places/`);
  await assertWorks(page);
  assert.deepEqual([strays, page.outside], [[], []]);
});

test("the libraries can come from the CDN", async (t) => {
  const asked = [];
  const answer = (route) => {
    asked.push(route.request().url());
    return route.fulfill({ headers, path: installed(route.request().url().slice(CDN.length)) });
  };
  const page = await open(t, await serve(documents, "--cdn"), { prepare: (it) => it.route(`${CDN}**`, answer) });
  await assertWorks(page);
  for (const name of ["leaflet", "codemirror", "topojson-client", "world-atlas"]) {
    assert.ok(asked.some((address) => address.startsWith(`${CDN}${name}@`)), name);
  }
});

test("a file that the CDN has changed is refused, and the page says so", async (t) => {
  const url = await serve(documents, "--cdn");
  for (const [changed, words] of [["leaflet.js", "leaflet.js, which could not be loaded"], ["m.json", "coastlines"]]) {
    const answer = (route) => {
      const path = installed(route.request().url().slice(CDN.length));
      return route.fulfill({ headers, ...(path.endsWith(changed) ? { body: `${readFileSync(path)} ` } : { path }) });
    };
    await says(await open(t, url, { prepare: (it) => it.route(`${CDN}**`, answer) }), "#trouble", words);
  }
});
