// A place, in words for the reader.

/**
 * The properties are those of docs/model.md. A cluster has only `count`, and a row of a query has `row`.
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
 * @property {string | null} [thumbnail]
 * @property {string | null} [contentState]
 * @property {number} [canvasIndex]
 * @property {string} [annotation]
 * @property {boolean} [embedded]
 * @property {number} [count]
 * @property {Record<string, unknown>} [row]
 */
/** @typedef {GeoJSON.Feature<GeoJSON.Geometry, Properties>} Place */
/** @typedef {{text: string, language: string}} Wording */
/** @typedef {{features: Place[], numberMatched: number, bbox?: number[]}} Found */

const KINDS = new Map([
  ["georeference", "Georeferenced map"],
  ["annotation", "Annotation"],
  ["geojson", "Reference layer"],
  ["Collection", "Collection"],
  ["Manifest", "Item"],
  ["Range", "Section"],
  ["Canvas", "Page or view"],
]);

/** @param {Properties} properties */
export function kindOf({ source, type }) {
  return KINDS.get(source ?? "") ?? KINDS.get(type ?? "") ?? type;
}

/**
 * A label in the first of the reader's languages that it has.
 * @param {string | null | undefined} label
 * @param {Record<string, string[]>} labels
 * @returns {Wording}
 */
function forReader(label, labels = {}) {
  const tags = Object.keys(labels);
  const primary = (/** @type {string} */ tag) => tag.toLowerCase().split("-")[0];
  const matches = navigator.languages.map(
    (wanted) =>
      tags.find((tag) => tag.toLowerCase() === wanted.toLowerCase()) ??
      tags.find((tag) => primary(tag) === primary(wanted)),
  );
  const tag = matches.find(Boolean) ?? tags.find((other) => labels[other].includes(label ?? ""));
  const text = tag ? labels[tag].join("; ") : label;
  return { text: text?.trim() ?? "", language: tag && tag !== "none" ? tag : "" };
}

/**
 * @param {Properties} properties
 * @returns {Wording}
 */
export function labelOf({ label, labels }) {
  const wording = forReader(label, labels);
  return wording.text ? wording : { text: "Untitled", language: "" };
}

/**
 * What the place belongs to, without what its label has said already.
 * @param {Properties} properties
 * @returns {Wording[]}
 */
export function contextOf({ label, labels, resourceLabel, resourceLabels, manifestLabel, manifestLabels }) {
  const all = [
    forReader(label, labels),
    forReader(resourceLabel, resourceLabels),
    forReader(manifestLabel, manifestLabels),
  ];
  return all.filter(({ text }, index) => text && index > 0 && all.findIndex((other) => other.text === text) === index);
}

/**
 * The day as the document wrote it, in whatever time zone the reader is. The first instant of a year stands for the
 * year, since `navDate` has no other way to say that.
 * @param {string} date
 */
export function dateInWords(date) {
  const [, year, month, day, rest] = /^(-?\d{4,})-(\d\d)-(\d\d)(.*)/.exec(date) ?? [];
  if (!year) return date;
  if (Number(year) < 1) return `${1 - Number(year)} BCE`;
  if (month === "01" && day === "01" && /^(T00:00:00|Z|$)/.test(rest)) return String(Number(year));
  const instant = new Date(`${year}-${month}-${day}T00:00:00Z`);
  if (Number.isNaN(instant.getTime())) return date;
  return instant.toLocaleDateString(navigator.languages, { dateStyle: "long", timeZone: "UTC" });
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
    if (year < 1) return `${1 - year} BCE`;
    if (areYears) return String(year);
    /** @type {Intl.DateTimeFormatOptions} */
    const parts = areMonths ? { year: "numeric", month: "long" } : { dateStyle: "long" };
    return new Date(day).toLocaleDateString(navigator.languages, { ...parts, timeZone: "UTC" });
  });
  return first === last ? first : `${first}–${last}`;
}
