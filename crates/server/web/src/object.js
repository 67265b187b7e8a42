// A chosen place in full: its object's picture and record, and the grounds for what was inferred.

import { contextLine, factsLine } from "./card.js";
import { element, imageAddress, outboundLink } from "./element.js";
import { phrase, say } from "./language.js";
import { forReader, hasInferredDate, isRegion, titleOf } from "./place.js";
import { rightsInWords } from "./rights.js";
import { viewerLinks } from "./viewers.js";

/** @import { Child } from "./element.js" */
/** @import { Key } from "./language.js" */
/** @import { Languages, Place } from "./place.js" */
/** @typedef {{label: Languages, value: Languages}} Pair */
/**
 * What one resource says of itself.
 * @typedef {object} Description
 * @property {"resource" | "canvas" | "manifest" | "annotation"} role
 * @property {Languages} summary
 * @property {Pair[]} metadata
 * @property {Pair[]} required
 * @property {string[]} rights
 * @property {Languages[]} providers
 * @property {string[]} homepages
 */

/** @type {Record<Description["role"], Key>} */
const HEADINGS = { resource: "thisPart", canvas: "thisCanvas", manifest: "wholeItem", annotation: "theAnnotation" };

/** Whether the reader has folded the record away, to see more of the map. */
let isFolded = false;

/**
 * @template {"p" | "dt" | "dd"} Tag
 * @param {Tag} tag
 * @param {Languages} languages
 * @param {string} otherwise
 */
function worded(tag, languages, otherwise = "") {
  const { text, language } = forReader(null, languages, "\n");
  const made = element(tag, {}, (!/\s/.test(text) && outboundLink(text, text)) || text || otherwise);
  return Object.assign(made, { dir: "auto" }, language ? { lang: language } : {});
}

/** What must be shown wherever the object is, so it is never folded away. @param {Description[]} records */
function terms(records) {
  const once = (/** @type {Pair[]} */ pairs) => [...new Map(pairs.map((it) => [JSON.stringify(it), it])).values()];
  const required = once(records.flatMap((it) => it.required));
  const rights = [...new Set(records.flatMap((it) => it.rights))];
  const rows = [
    ...required.flatMap(({ label, value }) => [worded("dt", label, say("attribution")), worded("dd", value)]),
    element("dt", {}, say("rights")),
    rights.length === 0 && element("dd", {}, say("noRights")),
    ...rights.map((it) => element("dd", {}, outboundLink(it, rightsInWords(it)) ?? it)),
  ];
  return element("dl", { className: "terms" }, ...rows);
}

/**
 * @param {Place} place
 * @param {Description[]} records
 */
function grounds(place, records) {
  const { source, label, evidence, gazetteerEntry, dateText } = place.properties;
  const quoted = (/** @type {string} */ text) => element("q", { dir: "auto" }, text);
  /** @type {Child[][]} */
  const notes = [];
  const inferred = (/** @type {Key} */ what, /** @type {string} */ text) => phrase("inferredFrom", { what: element("b", {}, say(what)), evidence: quoted(text) });
  if (place.properties.role === "origin") notes.push([element("b", {}, say("origin")), " ", say("originMeans")]);
  if (source === "gazetteer" || source === "metadata") {
    const name = outboundLink(gazetteerEntry, label ?? "") ?? label ?? "";
    const meaning = source === "gazetteer" ? [" ", ...phrase(isRegion(place) ? "takenAsArea" : "takenAsPoint", { name })] : [];
    notes.push([...inferred("placeInferred", evidence ?? ""), ...meaning]);
  }
  if (dateText && hasInferredDate(place.properties)) {
    const rows = records.flatMap(({ metadata }) => metadata);
    const same = rows.filter(({ value }) => Object.values(value).flat().includes(dateText));
    const labels = [...new Set(same.map((row) => forReader(null, row.label).text))].join(", ");
    const field = labels && `${labels}: `;
    notes.push(inferred("dateInferred", field + dateText));
  }
  return notes.length > 0 && element("div", { className: "grounds" }, ...notes.map((note) => element("p", {}, ...note)));
}

/** @param {Description[]} records */
function descriptions(records) {
  // A provider is named once, and not at all if the required statement is its name.
  const named = new Set(["", ...records.flatMap(({ required }) => required.map(({ value }) => forReader(null, value).text))]);
  const isNew = (/** @type {Languages} */ name) => named.size < named.add(forReader(null, name).text).size;
  const withNewProviders = records.map((record) => ({ ...record, providers: record.providers.filter(isNew) }));
  const told = withNewProviders.filter(({ summary, metadata, providers }) => Object.keys(summary).length + metadata.length + providers.length > 0);
  return told.flatMap(({ role, summary, metadata, providers }) => {
    const filled = metadata.filter(({ value }) => Object.keys(value).length > 0);
    const rows = filled.flatMap(({ label, value }) => [worded("dt", label), worded("dd", value)]);
    if (providers.length > 0) rows.push(element("dt", {}, say("providedBy")), ...providers.map((name) => worded("dd", name)));
    return [
      (told.length > 1 || role === "annotation") && element("h4", {}, say(HEADINGS[role])),
      Object.keys(summary).length > 0 && Object.assign(worded("p", summary), { className: "abstract" }),
      rows.length > 0 && element("dl", { className: "metadata" }, ...rows),
    ];
  });
}

/** @param {Place} place */
function portrait(place) {
  const src = imageAddress(place.properties.thumbnail);
  if (!src) return null;
  const image = element("img", { className: "portrait", alt: say("pictureOf", { title: titleOf(place).text }), src, hidden: true });
  image.onload = () => (image.hidden = false);
  return image;
}

/**
 * What the place itself says is shown at once, and `complete` adds the rest when it has come.
 * @param {Place} place
 * @param {() => void} zoom
 */
export function objectView(place, zoom) {
  const { text, language } = titleOf(place);
  const title = element("h3", { dir: "auto", ...(language && { lang: language }) }, text);
  const zooming = element("button", { className: "link", onclick: zoom }, say("zoomHere"));
  const links = element("p", { className: "viewers" }, zooming, ...viewerLinks(place.properties, false));
  const problem = element("p", { className: "problem", role: "alert" });
  const view = element("article", { className: "object" }, title, contextLine(place), factsLine(place), links, problem);

  /**
   * @param {Description[] | null} fetched Null if the records could not be fetched, so that nothing is known of the rights.
   * @param {HTMLElement | null} controls
   */
  function complete(fetched, controls) {
    const records = fetched ?? [];
    const [homepage] = records.flatMap((it) => it.homepages).flatMap((id) => outboundLink(id, say("homePage")) ?? []);
    if (homepage) zooming.after(homepage);
    const told = descriptions(records);
    const summary = element("summary", {}, say("about"));
    const about = element("details", { open: !isFolded }, summary, ...told);
    summary.onclick = () => (isFolded = about.open);
    const picture = portrait(place);
    // A map that may be drawn in place is its own best picture, so its controls come first.
    if (controls && picture) summary.after(picture);
    const parts = [controls ?? picture, grounds(place, records), fetched && terms(records), (told.some(Boolean) || (controls && picture)) && about];
    view.append(...parts.flatMap((part) => part || []));
  }
  return { view, problem, complete };
}
