// The findings of the Check tab, gathered by rule, and the words of the command line as they suit the page.

import { element } from "./element.js";

/** @typedef {{rule: string, severity: string, message: string, line: number, column: number}} Finding */

/** How many findings of one rule are shown before the rest are folded away. */
const SHOWN_OF_A_RULE = 3;

/** The advice that names a flag, and what a reader of the page can do instead. @type {[RegExp, string][]} */
const ADVICE = [
  [/, or name its encoding with --encoding, so that --fix can\./, " in your editor, and check it again."],
  [
    /If (.*) reads right, give --encoding \S+; if not, give the right one/s,
    "If $1 reads right, press “Take the text as shown”. If not, save the file as UTF-8 in the program that made it",
  ],
  [/Use --fetch-contexts, or add it with .*/s, "This page fetches no contexts. Whoever runs it can add this one."],
  [/; --origins would place it/, ""],
  [/; if they are, name it with --place-field/, "; if they are, label them “Coordinates”"],
];

/** A message with advice that can be followed here, and with what stands between backticks as code. @param {string} message */
export function messageNodes(message) {
  const advised = ADVICE.reduce((text, [flagged, instead]) => text.replace(flagged, instead), message);
  return advised.split(/`([^`]*)`/).map((part, index) => (index % 2 ? element("code", {}, part) : part));
}

/**
 * One card for each rule.
 * @param {Finding[]} findings The gravest first.
 * @param {Record<string, number>} totals How many findings each rule has, listed or not.
 * @param {(finding: Finding) => void} pointAt
 */
export function findingCards(findings, totals, pointAt) {
  const instance = (/** @type {Finding} */ finding) => {
    const where = element("button", { className: "link", onclick: () => pointAt(finding) }, `Line ${finding.line}, column ${finding.column}`);
    return element("p", { className: "instance" }, ...messageNodes(finding.message), " ", where);
  };
  return [...new Set(findings.map(({ rule }) => rule))].map((rule) => {
    const ofRule = findings.filter((finding) => finding.rule === rule);
    const [{ severity }, total] = [ofRule[0], totals[rule]];
    const times = total > 1 && element("span", {}, `${total.toLocaleString("en")} times`);
    const heading = element("p", {}, element("strong", {}, severity), element("code", {}, rule), times);
    const rest = ofRule.slice(SHOWN_OF_A_RULE);
    const summary = total > ofRule.length ? `The next ${rest.length}` : `${rest.length} more`;
    const folded = rest.length > 0 && element("details", {}, element("summary", {}, summary), ...rest.map(instance));
    return element("li", { className: severity }, heading, ...ofRule.slice(0, SHOWN_OF_A_RULE).map(instance), folded);
  });
}
