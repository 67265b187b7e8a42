// A chosen place in full: its object's picture and record, and the grounds for what was inferred.

import { contextLine, factsLine } from "./card.js";
import { element, imageAddress, outboundLink } from "./element.js";
import { forReader, hasInferredDate, isRegion, titleOf } from "./place.js";
import { askJson } from "./requests.js";
import { viewerLinks } from "./viewers.js";

/** @import { Child } from "./element.js" */
/** @import { Sheets } from "./overlay.js" */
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
/** @typedef {Sheets & {feature: Place, records: Description[]}} Described */

const HEADINGS = { resource: "This part", canvas: "This page or sheet", manifest: "The whole item", annotation: "The annotation" };

/** Whether the reader has folded the record away, to see more of the map. */
let isFolded = false;

/**
 * @param {Place["id"]} id
 * @param {AbortSignal} signal
 * @returns {Promise<Described>}
 */
export function askObject(id, signal) {
  return askJson(`page/object?${new URLSearchParams({ place: String(id) })}`, signal);
}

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

/** The usual name of a Creative Commons licence or of a standard statement. @param {string} rights */
function rightsInWords(rights) {
  const [, kind, name, version] = /^https?:\/\/creativecommons\.org\/(licenses|publicdomain)\/([a-z-]+)\/([\d.]+)/.exec(rights) ?? [];
  if (kind === "licenses") return `CC ${name.toUpperCase()} ${version}`;
  return (kind && { zero: `CC0 ${version}`, mark: `Public Domain Mark ${version}` }[name]) || rights;
}

/** What must be shown wherever the object is, so it is never folded away. @param {Description[]} records */
function terms(records) {
  const once = (/** @type {Pair[]} */ pairs) => [...new Map(pairs.map((it) => [JSON.stringify(it), it])).values()];
  const required = once(records.flatMap((it) => it.required));
  const rights = [...new Set(records.flatMap((it) => it.rights))];
  const rows = [
    ...required.flatMap(({ label, value }) => [worded("dt", label, "Attribution"), worded("dd", value)]),
    ...(rights.length > 0 ? [element("dt", {}, "Rights")] : []),
    ...rights.map((it) => element("dd", {}, outboundLink(it, rightsInWords(it)) ?? it)),
  ];
  return rows.length > 0 && element("dl", { className: "terms" }, ...rows);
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
  if (place.properties.role === "origin") {
    notes.push([element("b", {}, "Place of origin."), " The object was made or published here, and may show somewhere else."]);
  }
  if (source === "gazetteer" || source === "metadata") {
    const name = outboundLink(gazetteerEntry, label ?? "") ?? label;
    const isPoint = !isRegion(place);
    const meaning = [" It was taken to mean ", name, isPoint ? ": the dot marks that place, not an exact spot." : ": the outline is all of that area."];
    notes.push([element("b", {}, "Place inferred"), " from ", quoted(evidence ?? ""), ".", ...(source === "gazetteer" ? meaning : [])]);
  }
  if (dateText && hasInferredDate(place.properties)) {
    const rows = records.flatMap(({ metadata }) => metadata);
    const same = rows.filter(({ value }) => Object.values(value).flat().includes(dateText));
    const labels = [...new Set(same.map((row) => forReader(null, row.label).text))].join(", ");
    const field = labels && `${labels}: `;
    notes.push([element("b", {}, "Date inferred"), " from ", quoted(field + dateText), "."]);
  }
  return notes.length > 0 && element("div", { className: "grounds" }, ...notes.map((note) => element("p", {}, ...note)));
}

/** @param {Description[]} records */
function descriptions(records) {
  const told = records.filter(({ summary, metadata, providers }) => Object.keys(summary).length + metadata.length + providers.length > 0);
  return told.flatMap(({ role, summary, metadata, providers }) => {
    const filled = metadata.filter(({ value }) => Object.keys(value).length > 0);
    const rows = filled.flatMap(({ label, value }) => [worded("dt", label), worded("dd", value)]);
    for (const name of providers.filter((label) => Object.keys(label).length > 0)) {
      rows.push(element("dt", {}, "Provided by"), worded("dd", name));
    }
    return [
      (told.length > 1 || role === "annotation") && element("h4", {}, HEADINGS[role]),
      Object.keys(summary).length > 0 && Object.assign(worded("p", summary), { className: "abstract" }),
      rows.length > 0 && element("dl", { className: "metadata" }, ...rows),
    ];
  });
}

/** @param {Place} place */
function portrait(place) {
  const src = imageAddress(place.properties.thumbnail);
  if (!src) return null;
  const image = element("img", { className: "portrait", alt: `Picture of ${titleOf(place).text}`, src, hidden: true });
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
  const zooming = element("button", { className: "link", onclick: zoom }, "Zoom here");
  const links = element("p", { className: "viewers" }, zooming, ...viewerLinks(place.properties, false));
  const problem = element("p", { className: "problem", role: "alert" });
  const view = element("article", { className: "object" }, title, contextLine(place), factsLine(place), links, problem);

  /**
   * @param {Description[]} records
   * @param {HTMLElement | null} controls
   */
  function complete(records, controls) {
    const [homepage] = records.flatMap((it) => it.homepages).flatMap((id) => outboundLink(id, "Home page") ?? []);
    if (homepage) zooming.after(homepage);
    const told = descriptions(records);
    const summary = element("summary", {}, "About this item");
    const about = element("details", { open: !isFolded }, summary, ...told);
    summary.onclick = () => (isFolded = about.open);
    const picture = portrait(place);
    // A map that may be drawn in place is its own best picture, so its controls come first.
    if (controls && picture) summary.after(picture);
    const parts = [controls ?? picture, grounds(place, records), terms(records), (told.some(Boolean) || (controls && picture)) && about];
    view.append(...parts.flatMap((part) => part || []));
  }
  return { view, problem, complete };
}
