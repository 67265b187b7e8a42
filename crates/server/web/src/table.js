// The rows of a SELECT query as a table.

import { counted, element, outboundLink } from "./element.js";

/** @typedef {{type: string, value: string, datatype?: string, "xml:lang"?: string}} Term */
/** @typedef {Record<string, Term | undefined>} Row */

const PAGE = 200;
const LONGEST = 240;

/** @param {Term | undefined} term */
function cell(term) {
  if (!term) return element("td");
  const { type, value, datatype = "", "xml:lang": language } = term;
  if (type === "uri" && /^data:/i.test(value) && value.length > LONGEST) {
    // An image in base 64 is of no use to read. A saved answer has all of it.
    const size = element("small", {}, counted(value.length, "character"));
    return element("td", { className: "iri" }, `${value.slice(0, 32)}…`, size);
  }
  if (type === "uri") return element("td", { className: "iri" }, outboundLink(value, value) ?? value);
  if (type === "bnode") return element("td", { className: "iri" }, `_:${value}`);
  const text = typeof value === "string" ? value : JSON.stringify(value);
  const shown =
    text.length > LONGEST
      ? element("details", {}, element("summary", {}, `${text.slice(0, LONGEST / 3)}…`), text)
      : element("span", { dir: "auto", lang: language ?? "" }, text);
  const isNumber = /#(integer|decimal|double|float|int|long)$/.test(datatype);
  const className = isNumber ? "number" : text.length > LONGEST / 3 ? "long" : "";
  return element("td", { className, title: datatype }, shown, language && element("small", {}, language));
}

/**
 * @param {string[]} names
 * @param {Row[]} rows
 */
export function table(names, rows) {
  const head = element("tr", {}, ...names.map((name) => element("th", { scope: "col" }, name)));
  const body = element("tbody");
  const more = element("button", { className: "more" }, "Show more");
  const extend = () => {
    for (const row of rows.slice(body.rows.length, body.rows.length + PAGE)) {
      body.append(element("tr", {}, ...names.map((name) => cell(Object.hasOwn(row, name) ? row[name] : undefined))));
    }
    more.hidden = body.rows.length === rows.length;
  };
  more.onclick = extend;
  extend();
  return element("div", {}, element("table", {}, element("thead", {}, head), body), more);
}
