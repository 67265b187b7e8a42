// Saving the list of the Explore tab, and a static site's offer of all its data.

import { csvFile } from "./csv.js";
import { saveButton } from "./download.js";
import { byId, element } from "./element.js";
import { say } from "./language.js";
import { contextOf, datesInWords, kindOf, labelOf } from "./place.js";
import { settings } from "./settings.js";
import { centreOf } from "./shape.js";

/** @import { Place } from "./place.js" */
/** @import { Search, Source } from "./source.js" */

/** Excel would spill a longer cell into rows of its own. */
const LONGEST_CELL = 32_000;

/** @typedef {number[] | Nested[]} Nested */

/**
 * @param {GeoJSON.Geometry} geometry
 * @returns {string}
 */
function wktOf(geometry) {
  if (geometry.type === "GeometryCollection") return `GEOMETRYCOLLECTION(${geometry.geometries.map(wktOf).join()})`;
  /** @type {(part: Nested) => string} */
  const written = (part) => (typeof part[0] === "number" ? part.slice(0, 2).join(" ") : `(${/** @type {Nested[]} */ (part).map(written).join()})`);
  return geometry.type.toUpperCase() + written(geometry.type === "Point" ? [geometry.coordinates] : geometry.coordinates);
}

/** What the list shows comes first, then the rest of the place, and its long outline last. @param {Place} place */
function rowOf({ id, geometry, properties }) {
  const { start, end, dateText, source, role, evidence, manifest, resource, thumbnail } = properties;
  const [longitude, latitude] = centreOf(geometry).map((degrees) => Number(degrees.toFixed(7)));
  const wkt = wktOf(geometry);
  return {
    title: labelOf(properties).text,
    partOf: contextOf(properties).map(({ text }) => text).join(" · "),
    date: datesInWords(properties),
    kind: kindOf(properties),
    place: properties.gazetteerEntry && properties.label,
    ...{ role, source, evidence, longitude, latitude, start, end, dateText, manifest, resource, thumbnail, id },
    wkt: wkt.length > LONGEST_CELL ? "Too long for a cell: save the list as GeoJSON" : wkt,
  };
}

/** @param {Blob} geojson */
async function csvOf(geojson) {
  /** @type {{features: Place[]}} */
  const { features } = JSON.parse(await geojson.text());
  const rows = features.map(rowOf);
  return csvFile([Object.keys(rows[0] ?? {}), ...rows.map(Object.values)]);
}

/**
 * @param {Source} source
 * @param {() => Search | null} listed Gives the search whose places the list shows.
 */
export function offerSaving(source, listed) {
  const problem = byId("save-problem");
  const file = (/** @type {"geojson" | "iiif"} */ format) => source.file(listed() ?? {}, format, new AbortController().signal);
  byId("save-list").append(
    say("saveList"),
    saveButton(say("csv"), "places.csv", async () => csvOf(await file("geojson")), problem),
    saveButton(say("geojson"), "places.geojson", () => file("geojson"), problem),
    saveButton(say("iiif"), "collection.json", () => file("iiif"), problem),
  );
  const links = settings.site?.downloads.map(([name, href]) => element("a", { href, download: href }, say(name)));
  if (links) byId("save-all").append(say("saveAll"), ...links);
  byId("save").onclick = () => {
    byId("saving").hidden = !byId("saving").hidden;
    byId("save").ariaExpanded = String(!byId("saving").hidden);
  };
}
