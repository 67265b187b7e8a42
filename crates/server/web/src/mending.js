// The Check tab's offer of a document as `check --fix` would leave it.

import { saveFile } from "./download.js";
import { counted, element } from "./element.js";
import { messageNodes } from "./findings.js";

/** @typedef {{text: string, findings: number, isRecoded: boolean, diff: string}} Mended */
/** @typedef {{mended: Mended | null, leftOut: string[]}} Mending */

const MOST_LINES = 400;
const LONGEST_LINE = 400;
const MOST_NOTES = 20;

/** @param {string} diff A unified diff. */
function changes(diff) {
  const lines = diff.trimEnd().split(/\r\n?|\n/).slice(2);
  // What changed in a document on one long line would be out of sight.
  if (lines.length === 0 || lines.some((line) => /^[+-]/.test(line) && line.length > LONGEST_LINE)) return null;
  const shown = lines.slice(0, MOST_LINES).map((line) => {
    const [, number] = /^@@ -(\d+)/.exec(line) ?? [];
    if (number) return element("small", {}, `From line ${number}`);
    const text = line.length > LONGEST_LINE ? `${line.slice(0, LONGEST_LINE)}…` : line;
    return element(line[0] === "+" ? "ins" : line[0] === "-" ? "del" : "span", {}, text);
  });
  if (lines.length > MOST_LINES) shown.push(element("small", {}, "And more."));
  return element("details", {}, element("summary", {}, "What changes"), element("pre", {}, ...shown));
}

/**
 * @param {Mending} mending
 * @param {{name: string, text: string}} file Its name, and its text as it is shown.
 * @param {(text: string) => void} adopt Puts the mended text in the document's place.
 */
export function offerMending({ mended, leftOut }, file, adopt) {
  const notes = leftOut.slice(0, MOST_NOTES).map((why) => `${why[0].toUpperCase()}${why.slice(1)}.`);
  if (leftOut.length > MOST_NOTES) notes.push(`And ${leftOut.length - MOST_NOTES} more.`);
  const reasons = notes.map((note) => element("p", { className: "aside" }, ...messageNodes(note)));
  if (leftOut.some((why) => why.includes("--encoding"))) {
    reasons.push(element("p", {}, element("button", { onclick: () => adopt(file.text) }, "Take the text as shown")));
  }
  if (!mended) return reasons;
  const { text, findings, isRecoded, diff } = mended;
  const save = () => saveFile(new Blob([text], { type: "application/octet-stream" }), file.name);
  const promise = `${counted(findings, "finding")} can be mended. ${isRecoded ? "The file becomes UTF-8; nothing" : "Nothing"} else changes.`;
  const actions = element(
    "div",
    { className: "actions" },
    element("button", { onclick: save }, "Save the mended file"),
    element("button", { className: "link", onclick: () => adopt(text) }, "Mend it here"),
  );
  return [element("p", {}, promise), actions, changes(diff) ?? "", ...reasons];
}
