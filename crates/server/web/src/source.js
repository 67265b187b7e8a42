// The one interface between the Explore tab and its data. A server may be behind it, or the files of a static site.

import { ServerSource } from "./server-source.js";
import { settings } from "./settings.js";

/** @import { Town } from "./captions.js" */
/** @import { Description } from "./object.js" */
/** @import { Languages, Place } from "./place.js" */
/** @import { Box } from "./shape.js" */
/** @import { Histogram } from "./timeline.js" */

/**
 * Which places are wanted, as the parameters of `/find` say it. What is empty or missing asks for nothing.
 * @typedef {Partial<Record<"bbox" | "text" | "from" | "to" | "undated" | "type" | "source" | "collection", string>>} Search
 */
/** @typedef {{atlas: {id: string, labels: Languages} | null, count: number, features: Place[]}} Entry One place, or an atlas. */
/** @typedef {{entries: Entry[], total: number, numberMatched: number, undated: number}} Listed `total` counts entries. */
/** @typedef {{atlas?: string, entry?: string}} Grouping The id of an atlas, or the IRI of a gazetteer's entry. */
/** @typedef {{feature: Place, records: Description[], sheets: number}} Described `sheets` counts the maps of its atlas. */
/** @typedef {{id: string, labels: Languages}} Named */
/** @typedef {{features: Place[], isCertain: boolean, problem: string | null}} Destinations */
/** @typedef {{maps: number, drawable: number, problems: string[]}} Drawability */
/**
 * One or more georeferenced maps, ready to be drawn in place.
 * @typedef {object} OldMaps
 * @property {Drawability} status
 * @property {Box | undefined} box
 * @property {string} [address] The URL of their XYZ tiles, if there are any.
 * @property {() => Promise<Drawability>} recheck Most faults of an image show only once it has been fetched.
 * @property {(onLoad: (hasGaps: boolean) => void) => L.Layer & {isLoading(): boolean}} layer `onLoad` is called whenever
 *   the pictures of a view have come.
 */
/**
 * An answer is rejected if its signal has been aborted by the time that it is ready.
 * @typedef {object} Source
 * @property {(search: Search, signal: AbortSignal) => Promise<number>} count
 * @property {(search: Search, signal: AbortSignal) => Promise<Box | undefined>} extent
 * @property {(search: Search, offset: number, signal: AbortSignal) => Promise<Listed>} list A page, the best fit first.
 * @property {(search: Search & Grouping, offset: number, signal: AbortSignal) => Promise<{features: Place[], numberMatched: number}>} group
 * @property {(search: Search, zoom: number, signal: AbortSignal) => Promise<Place[]>} marks Regions, shapes and clusters.
 * @property {(search: Search, signal: AbortSignal) => Promise<Histogram>} dates
 * @property {(search: Search, format: "geojson" | "iiif", signal: AbortSignal) => Promise<Blob>} file
 * @property {(signal: AbortSignal) => Promise<{collections: (Named & {count: number})[], total: number}>} collections
 * @property {(text: string, signal: AbortSignal) => Promise<{manifests: Named[], total: number}>} unplaced
 * @property {(id: string, signal: AbortSignal) => Promise<Described | null>} object
 * @property {(id: string, isWholeAtlas: boolean, signal: AbortSignal) => Promise<OldMaps>} oldMaps
 * @property {(bbox: string, signal: AbortSignal) => Promise<Town[]>} towns The largest first.
 * @property {(text: string, signal: AbortSignal) => Promise<Destinations>} destinations
 */

/** @returns {Promise<Source>} */
export async function openSource() {
  if (!settings.site) return new ServerSource();
  const { SiteSource } = await import("./site/source.js");
  return new SiteSource(settings.site.data);
}
