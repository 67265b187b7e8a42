// A place, in words for the reader.

import { language, primaryOf, say, wantedLanguages } from "./language.js";
import { boxAround, centreOf, KILOMETRES_IN_DEGREE } from "./shape.js";

/**
 * The properties are those of docs/model.md. A cluster or a whole region has `count`, and a row of a query has `row`.
 * @typedef {object} Properties
 * @property {string | null} [source]
 * @property {string | null} [resource]
 * @property {string | null} [type]
 * @property {string | null} [label]
 * @property {Record<string, string[]>} [labels]
 * @property {string | null} [resourceLabel]
 * @property {Record<string, string[]>} [resourceLabels]
 * @property {string | null} [manifest]
 * @property {string | null} [manifestLabel]
 * @property {Record<string, string[]>} [manifestLabels]
 * @property {string | null} [date]
 * @property {string} [start]
 * @property {string} [end]
 * @property {string} [dateText]
 * @property {string} [role] "origin" for where the object was made or published.
 * @property {string} [evidence]
 * @property {string} [gazetteerEntry]
 * @property {string | null} [thumbnail]
 * @property {string | null} [contentState]
 * @property {number} [canvasIndex]
 * @property {string} [annotation]
 * @property {boolean} [embedded]
 * @property {number} [count]
 * @property {Record<string, unknown>} [row]
 */
/** @typedef {GeoJSON.Feature<GeoJSON.Geometry, Properties> & {atlas?: string, town?: string | null}} Place Only a sheet has these two. */
/** @typedef {Record<string, string[]>} Languages */
/** @typedef {{text: string, language: string}} Wording */

/** @type {Map<string, import("./language.js").Key>} */
const KINDS = new Map([
  ["georeference", "kindMap"],
  ["annotation", "kindAnnotation"],
  ["drawing", "kindAnnotation"],
  ["geojson", "kindLayer"],
  ["Collection", "collection"],
  ["Manifest", "kindItem"],
  ["Range", "kindRange"],
  ["Canvas", "kindCanvas"],
]);

/** @param {Properties} properties */
export function kindOf({ source, type }) {
  const key = KINDS.get(source ?? "") ?? KINDS.get(type ?? "");
  return key ? say(key) : type;
}

/**
 * A label in the first of the reader's languages that it has.
 * @param {string | null | undefined} label
 * @param {Languages} labels
 * @param {string} joint What goes between several values.
 * @returns {Wording}
 */
export function forReader(label, labels = {}, joint = "; ") {
  const tags = Object.keys(labels);
  const matches = wantedLanguages.map(
    (wanted) =>
      tags.find((tag) => tag.toLowerCase() === wanted.toLowerCase()) ??
      tags.find((tag) => primaryOf(tag) === primaryOf(wanted)),
  );
  const shown = tags.find((other) => labels[other].includes(label ?? ""));
  const tag = matches.find(Boolean) ?? shown ?? tags.find((other) => ["none", "en"].includes(primaryOf(other))) ?? tags[0];
  const text = tag ? labels[tag].join(joint) : label;
  return { text: text?.trim() ?? "", language: tag && tag !== "none" ? tag : "" };
}

/**
 * Its own label, its resource's and its Manifest's, without repeats. The label of a place from a gazetteer or from
 * a correction is only the name of that place, and no title.
 * @param {Properties} properties
 */
function labelsOf({ source, label, labels, resourceLabel, resourceLabels, manifestLabel, manifestLabels }) {
  const wholes = [forReader(resourceLabel, resourceLabels), forReader(manifestLabel, manifestLabels)];
  const all = source === "gazetteer" || source === "correction" ? wholes : [forReader(label, labels), ...wholes];
  return all.filter(({ text }, index) => text && all.findIndex((other) => other.text === text) === index);
}

/**
 * @param {Properties} properties
 * @returns {Wording}
 */
export function labelOf(properties) {
  return labelsOf(properties)[0] ?? { text: say("untitled"), language: "" };
}

/**
 * The label, or for a map that has none, where it is.
 * @param {Place} place
 * @returns {Wording}
 */
export function titleOf({ properties, town }) {
  return town && !properties.label ? { text: say("untitledMapNear", { town }), language: "" } : labelOf(properties);
}

/**
 * What the place belongs to, without what its label has said already.
 * @param {Properties} properties
 */
export function contextOf(properties) {
  return labelsOf(properties).slice(1);
}

/** Whether it is a whole country or the like, which a record names. @param {Place} place */
export function isRegion({ geometry, properties }) {
  return Boolean(properties.gazetteerEntry) && geometry.type.endsWith("Polygon");
}

/** Whether its period was read from `metadata`, and is not just the day of its `navDate`. @param {Properties} properties */
export function hasInferredDate({ date, start, end }) {
  return Boolean(start && !(date && start === end && date.startsWith(start)));
}

/**
 * Its centre, as "42.36° N, 71.06° W".
 * @param {GeoJSON.Geometry} geometry
 */
export function positionInWords(geometry, digits = 3) {
  const [longitude, latitude] = centreOf(geometry);
  const angle = (/** @type {number} */ degrees) => Number(Math.abs(degrees).toFixed(digits));
  return `${angle(latitude)}° ${latitude < 0 ? "S" : "N"}, ${angle(longitude)}° ${longitude < 0 ? "W" : "E"}`;
}

/** Its width and height on the ground, roughly. @param {GeoJSON.Geometry} geometry */
export function sizeInWords(geometry) {
  const [west, south, east, north] = boxAround([geometry]) ?? [0, 0, 0, 0];
  const sides = [(east - west) * Math.cos(((south + north) * Math.PI) / 360), north - south];
  const [scale, unit] = Math.max(...sides) * KILOMETRES_IN_DEGREE < 1 ? [1000, "m"] : [1, "km"];
  const numbers = sides.map((side) => (side * KILOMETRES_IN_DEGREE * scale).toLocaleString(language, { maximumSignificantDigits: 2 }));
  return `${numbers.join(" × ")} ${unit}`;
}

/** @param {number} year As in ISO 8601, where 0 is 1 BCE. */
export function yearInWords(year) {
  return year < 1 ? say("beforeEra", { year: String(1 - year) }) : String(year);
}

/**
 * The day as the document wrote it, in whatever time zone the reader is. The first instant of a year stands for the
 * year, since `navDate` has no other way to say that.
 * @param {string} date
 */
export function dateInWords(date) {
  const [, year, month, day, rest] = /^(-?\d{4,})-(\d\d)-(\d\d)(.*)/.exec(date) ?? [];
  if (!year) return date;
  if (Number(year) < 1) return yearInWords(Number(year));
  if (month === "01" && day === "01" && /^(T00:00:00|Z|$)/.test(rest)) return String(Number(year));
  const instant = new Date(`${year}-${month}-${day}T00:00:00Z`);
  if (Number.isNaN(instant.getTime())) return date;
  return instant.toLocaleDateString(wantedLanguages, { dateStyle: "long", timeZone: "UTC" });
}

/** Its date or its period, or nothing if it has neither. @param {Properties} properties */
export function datesInWords(properties) {
  const { date, start, end } = properties;
  if (date && !hasInferredDate(properties)) return dateInWords(date);
  return start && end ? periodInWords(start, end) : undefined;
}

/**
 * Whole years and months are named as such: "1890–1899", "May 1931".
 * @param {string} start
 * @param {string} end
 */
export function periodInWords(start, end) {
  const dayAfter = new Date(Date.parse(end) + 24 * 60 * 60 * 1000);
  const areYears = start.endsWith("-01-01") && end.endsWith("-12-31");
  const areMonths = start.endsWith("-01") && dayAfter.getUTCDate() === 1;
  const [first, last] = [start, end].map((day) => {
    const year = parseInt(day, 10);
    if (year < 1 || areYears) return yearInWords(year);
    /** @type {Intl.DateTimeFormatOptions} */
    const parts = areMonths ? { year: "numeric", month: "long" } : { dateStyle: "long" };
    return new Date(day).toLocaleDateString(wantedLanguages, { ...parts, timeZone: "UTC" });
  });
  return first === last ? first : `${first}–${last}`;
}
