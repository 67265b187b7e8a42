// A place as the lists and the map's panel show it.

import { element, outboundLink, webAddress } from "./element.js";
import { locator } from "./locator.js";
import { contextOf, dateInWords, kindOf, labelOf, periodInWords } from "./place.js";
import { viewerLinks } from "./viewers.js";

/** @import { Place, Properties } from "./place.js" */

/** @param {Place} place */
function picture({ geometry, properties }) {
  const frame = element("div", { className: "picture", ariaHidden: "true" }, locator(geometry));
  const src = webAddress(properties.thumbnail);
  if (src) {
    const image = element("img", { alt: "", loading: "lazy", decoding: "async", src });
    image.onload = () => image.classList.add("loaded");
    image.onerror = () => image.remove();
    frame.append(image);
  }
  return frame;
}

/** @param {Record<string, unknown>} row */
function rowCard(row) {
  const values = Object.entries(row).flatMap(([name, value]) => {
    const text = String(value ?? "");
    return [element("dt", {}, name), element("dd", { dir: "auto" }, outboundLink(value, text) ?? text)];
  });
  return element("li", { className: "row" }, element("dl", {}, ...values));
}

/** @param {Properties} properties */
function contextLine(properties) {
  const parts = contextOf(properties).flatMap(({ text, language }, index) => [
    index > 0 && " · ",
    element("span", language ? { lang: language } : {}, text),
  ]);
  return parts.length > 0 && element("p", { className: "context", dir: "auto" }, ...parts);
}

/**
 * A date from `metadata` is followed by the publisher's own words, where they say more: "[ca. 1885]".
 * @param {Properties} properties
 */
function dateFacts({ date, start, end, dateText = "" }) {
  const isNavDate = date && (!start || (start === end && date.startsWith(start)));
  if (isNavDate) return [element("time", { dateTime: date }, dateInWords(date))];
  if (!start || !end) return [];
  const words = periodInWords(start, end);
  const isPlain = /^[\d\s./–-]*$/.test(dateText) || dateText === words;
  const written = isPlain ? [] : [element("span", { dir: "auto" }, `“${dateText}”`)];
  return [element("time", { dateTime: start, title: dateText }, words), ...written];
}

/**
 * @param {Place} place
 * @param {() => void} [choose] Given for a card in a list, which is briefer and can be chosen.
 */
export function card(place, choose) {
  const { properties } = place;
  if (properties.row) return rowCard(properties.row);
  const { text, language } = labelOf(properties);
  const kind = kindOf(properties);
  const title = element("h3", { dir: "auto" }, choose ? element("button", { onclick: choose }, text) : text);
  if (language) title.lang = language;
  const facts = element(
    "p",
    { className: "facts" },
    ...dateFacts(properties),
    kind && element("span", {}, kind),
  );
  const words = element(
    "div",
    {},
    title,
    contextLine(properties),
    facts,
    element("p", { className: "viewers" }, ...viewerLinks(properties, Boolean(choose))),
  );
  return element("li", { className: "card" }, picture(place), words);
}
