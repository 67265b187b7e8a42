// A place as the lists and the map's panel show it.

import { element, imageAddress, outboundLink } from "./element.js";
import { say } from "./language.js";
import { locator } from "./locator.js";
import { contextOf, dateInWords, hasInferredDate, isRegion, kindOf, periodInWords, titleOf } from "./place.js";
import { viewerLinks } from "./viewers.js";

/** @import { Place, Properties } from "./place.js" */

/** @param {Place} place */
export function picture({ geometry, properties }) {
  const frame = element("div", { className: "picture", ariaHidden: "true" }, locator(geometry));
  const src = imageAddress(properties.thumbnail);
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

/** @param {Place} place */
export function contextLine({ properties }) {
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
export function dateFacts(properties) {
  const { date, start, end, dateText = "" } = properties;
  if (date && !hasInferredDate(properties)) return [element("time", { dateTime: date }, dateInWords(date))];
  if (!start || !end) return [];
  const words = periodInWords(start, end);
  const isPlain = /^[\d\s./–-]*(T[\d:.+-]+Z?)?$/.test(dateText) || dateText === words;
  const written = isPlain ? [] : [element("span", { dir: "auto" }, `“${dateText}”`)];
  return [element("time", { dateTime: start, className: "inferred", title: say("inferredFromText", { text: dateText }) }, words), ...written];
}

/** @param {Place} place */
export function factsLine({ properties }) {
  const kind = kindOf(properties);
  return element("p", { className: "facts" }, ...dateFacts(properties), kind && element("span", {}, kind));
}

/** Says so if the place is only an origin, or the publisher did not state it as geography. @param {Place} place */
function inferenceLine(place) {
  const { source, role, label, evidence } = place.properties;
  if (role === "origin") {
    const text = say(place.properties.gazetteerEntry ? "originIn" : "originHere", { name: label ?? "" });
    return element("p", { className: "inference origin", title: evidence ?? "" }, text);
  }
  if (source !== "metadata" && source !== "gazetteer") return null;
  const byName = say(isRegion(place) ? "areaFromName" : "placeFromName", { name: label ?? "" });
  const text = source === "metadata" ? say("placeFromCoordinates") : byName;
  return element("p", { className: "inference", title: evidence ?? "" }, text);
}

/**
 * @param {Place} place
 * @param {() => void} [choose] Given for a card in a list, which is briefer and can be chosen.
 */
export function card(place, choose) {
  const { properties } = place;
  if (properties.row) return rowCard(properties.row);
  const { text, language } = titleOf(place);
  const title = element("h3", { dir: "auto" }, choose ? element("button", { onclick: choose }, text) : text);
  if (language) title.lang = language;
  const words = element(
    "div",
    {},
    title,
    contextLine(place),
    factsLine(place),
    inferenceLine(place),
    element("p", { className: "viewers" }, ...viewerLinks(properties, Boolean(choose))),
  );
  return element("li", { className: "card" }, picture(place), words);
}
