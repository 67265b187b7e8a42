// The @iiif/parser side of upgrade.py:  node upgrade_peer.js DOCUMENTS.jsonl
//
// Prints a line for each document: its version 3, or `null` if the upgrade failed.

import { readFileSync } from "node:fs";
import process from "node:process";

import { convertPresentation2 } from "@iiif/parser/presentation-2";

/** @param {string} text */
function upgraded(text) {
  try {
    return JSON.stringify(convertPresentation2(JSON.parse(text)));
  } catch {
    return "null";
  }
}

const documents = readFileSync(process.argv[2], "utf8").trimEnd().split("\n");
process.stdout.write(`${documents.map(upgraded).join("\n")}\n`);
