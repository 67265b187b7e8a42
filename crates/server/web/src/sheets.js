// An atlas in the list, with its sheets under it.

import { dateFacts, picture } from "./card.js";
import { element } from "./element.js";
import { say } from "./language.js";
import { datesInWords, forReader, positionInWords, sizeInWords, titleOf } from "./place.js";
import { Latest } from "./requests.js";

/** @import { PlaceMap } from "./map.js" */
/** @import { Place } from "./place.js" */
/** @import { Entry } from "./source.js" */

const LEAST_SHARED = 20;

/**
 * What the sheet's title adds to its atlas's.
 * @param {Place} sheet
 * @param {string} atlas
 */
function sheetName({ properties: { label, labels, canvasIndex } }, atlas) {
  const { text } = forReader(label, labels);
  // The longest run of its first words that is all of the atlas's title, or a long part of that.
  const beginnings = [...text.matchAll(/[\s:;,]|$/g)].map(({ index }) => text.slice(0, index)).reverse();
  const shared = beginnings.find((words) => words === atlas || (words.length >= LEAST_SHARED && atlas.includes(words)));
  const own = text.slice(shared?.length).replace(/^[\s|:;,.–—-]+/, "");
  if (/^\d+$/.test(own)) return say("numberedSheet", { number: own });
  return own || (canvasIndex === undefined ? "" : say("numberedSheet", { number: String(canvasIndex + 1) }));
}

/**
 * @param {Entry} entry
 * @param {PlaceMap} map
 * @param {object} actions
 * @param {(sheet: Place) => void} actions.chooseAll
 * @param {(offset: number, signal: AbortSignal) => Promise<Place[]>} actions.fetch
 */
export function atlasCard({ atlas, count, features }, map, { chooseAll, fetch }) {
  const [first] = features;
  const { manifestLabel, manifestLabels } = first.properties;
  const stated = manifestLabel ? forReader(manifestLabel, manifestLabels) : forReader(null, atlas?.labels);
  const title = stated.text || (first.town ? say("mapsNear", { town: first.town }) : say("untitledMaps"));
  const drawable = features.find(({ properties }) => properties.source === "georeference") ?? first;
  const heading = element("h3", { dir: "auto" }, element("button", { onclick: () => chooseAll(drawable) }, title));
  if (stated.language) heading.lang = stated.language;
  const dateOf = (/** @type {Place} */ { properties }) => datesInWords(properties);
  const date = features.every((sheet) => dateOf(sheet) === dateOf(first)) ? dateOf(first) : undefined;
  const facts = element("p", { className: "facts" }, ...(date ? dateFacts(first.properties) : []));
  facts.append(element("span", {}, say("sheetsInView", { n: count })));

  const rows = element("ol", { className: "sheets" });
  // One Canvas may have several maps.
  const names = new Set();
  const row = (/** @type {Place} */ sheet) => {
    const name = sheetName(sheet, title);
    // Sheets without names of their own differ at least in where they are.
    const detail = name ? sizeInWords(sheet.geometry) : positionInWords(sheet.geometry);
    const isRepeat = names.has(name);
    names.add(name);
    const button = element(
      "button",
      { onclick: () => map.choose([sheet]), title: titleOf(sheet).text },
      element("span", { dir: "auto" }, name && isRepeat ? say("anotherMap", { name }) : name || say("sheet")),
      " ",
      element("small", {}, [dateOf(sheet) !== date && dateOf(sheet), sheet.town && say("near", { town: sheet.town }), detail].filter(Boolean).join(" · ")),
    );
    return map.tie(element("li", {}, button), sheet);
  };
  const problem = element("p", { className: "problem", role: "alert" });
  const more = element("button", { className: "link" });
  const add = (/** @type {Place[]} */ sheets) => {
    rows.append(...sheets.map(row));
    more.hidden = sheets.length === 0 || rows.children.length >= count;
    more.textContent = say("moreSheets", { n: count - rows.children.length });
  };
  const fetching = new Latest(problem);
  more.onclick = () =>
    fetching.run(async (signal) => {
      const offset = rows.children.length;
      add(await fetch(offset, signal));
      rows.children[offset]?.querySelector("button")?.focus();
    });
  add(features);
  return element("li", { className: "card series" }, picture(first), element("div", {}, heading, facts, rows, problem, more));
}
