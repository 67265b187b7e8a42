// The jsonld.js side of real_documents.py:  node jsonld_peer.js DOCUMENTS.jsonl
//
// Prints a line for each document: the seconds that it took to make its N-Quads, or `null` if that failed.

import console from "node:console";
import { readFileSync } from "node:fs";
import { performance } from "node:perf_hooks";
import process from "node:process";
import { URL } from "node:url";

import jsonld from "jsonld";

/**
 * Reads a context of this repository, and never fetches one. The tag lets jsonld.js keep it for later documents.
 * @param {string} url
 */
async function documentLoader(url) {
  const path = new URL(`../contexts/${url.split("://")[1]}`, import.meta.url);
  return { documentUrl: url, document: JSON.parse(readFileSync(path, "utf8")), tag: "static" };
}

for (const text of readFileSync(process.argv[2], "utf8").trimEnd().split("\n")) {
  const start = performance.now();
  try {
    await jsonld.toRDF(JSON.parse(text), { format: "application/n-quads", documentLoader });
    console.log((performance.now() - start) / 1000);
  } catch {
    console.log("null");
  }
}
