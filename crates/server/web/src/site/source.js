// The Explore tab's data, from the files that `placegraph site` wrote.

import { collectionOf } from "./collection.js";
import { PlaceFiles } from "./files.js";
import { histogramOf } from "./histogram.js";
import { PlaceIndex } from "./index.js";
import { groupsBy, marksOf } from "./marks.js";
import { destinationsOf, townsIn } from "./names.js";
import { oldMapsOf } from "./pictures.js";
import { best, boxIn, Searcher } from "./search.js";
import { wordsOf } from "./words.js";

/** @import { Named, Search, Source } from "../source.js" */

// These limits are those of the server's routes.
const PAGE = 30;
const SHEETS_OF_AN_ENTRY = 3;
const MOST_COLLECTIONS = 1000;
const MOST_UNPLACED = 10;

/**
 * Files are shared between searches, so their fetching goes on. Only the answer is withheld.
 * @template Answer
 * @param {AbortSignal} signal
 * @param {Answer} answer
 */
function unlessAborted(signal, answer) {
  signal.throwIfAborted();
  return answer;
}

/**
 * Leaves out the footprint of each Canvas whose georeferenced map is there too.
 * @param {PlaceIndex} index
 * @param {number[]} positions
 */
function eachSheetOnce(index, positions) {
  const { canvas } = index.columns;
  const mapped = new Set(positions.filter((it) => canvas[it] && index.isMap(it)).map((it) => canvas[it]));
  return mapped.size === 0 ? positions : positions.filter((it) => !mapped.has(canvas[it]) || index.isMap(it));
}

/** @implements {Source} */
export class SiteSource {
  #files;
  /** The number in the index of each atlas that has been listed, by its id. @type {Map<string, number>} */
  #atlases = new Map();

  /** @param {string} folder */
  constructor(folder) {
    this.#files = new PlaceFiles(folder);
  }

  /** @returns {Promise<{index: PlaceIndex, searcher: Searcher}>} */
  #open() {
    return this.#files.file("index.json", (file) => {
      const index = new PlaceIndex(file);
      return { index, searcher: new Searcher(index, this.#files) };
    });
  }

  /**
   * @param {Search} search
   * @param {AbortSignal} signal
   */
  async #find(search, signal) {
    const { index, searcher } = await this.#open();
    return unlessAborted(signal, { index, ...(await searcher.matches(search)) });
  }

  /** The positions of the georeferenced maps in a place's atlas. @param {number} position */
  async #fellowMaps(position) {
    const { index } = await this.#open();
    const { atlas } = index.columns;
    return index.isMap(position) ? [...atlas.keys()].filter((other) => atlas[other] === atlas[position] && index.isMap(other)) : [];
  }

  /** @type {Source["count"]} */
  count = async (search, signal) => (await this.#find(search, signal)).positions.length;

  /** @type {Source["extent"]} */
  extent = async (search, signal) => {
    const { index, positions } = await this.#find(search, signal);
    if (positions.length === 0) return undefined;
    const [west, south, east, north] = index.around(positions);
    // What is spread over half the world and across the antimeridian is shown on the usual map of the world.
    const isWorldWide = east - west > 180 && (west < -180 || east > 180);
    return isWorldWide ? [-180, south, 180, north] : [west, south, east, north];
  };

  /** @type {Source["list"]} */
  list = async (search, offset, signal) => {
    const { index, positions, undated, rank } = await this.#find(search, signal);
    const { atlas } = index.columns;
    const atlases = groupsBy(eachSheetOnce(index, positions), atlas);
    // An atlas stands where its best sheet would.
    const leaders = positions.filter((it) => !atlas[it]).concat([...atlases.values()].map((sheets) => best(sheets, rank, 1)[0]));
    const entryOf = async (/** @type {number} */ leader) => {
      const sheets = atlases.get(atlas[leader]) ?? [leader];
      const features = await this.#files.places(best(sheets, rank, SHEETS_OF_AN_ENTRY));
      const { atlas: id = "", atlasLabels = {} } = features[0];
      this.#atlases.set(id, atlas[leader]);
      return { atlas: sheets.length > 1 ? { id, labels: atlasLabels } : null, count: sheets.length, features };
    };
    const entries = await Promise.all(best(leaders, rank, offset + PAGE).slice(offset).map(entryOf));
    return unlessAborted(signal, { entries, total: leaders.length, numberMatched: positions.length, undated });
  };

  /** @type {Source["group"]} */
  group = async (search, offset, signal) => {
    const { index, positions, rank } = await this.#find(search, signal);
    const { atlas, entry, entries } = index.columns;
    let members = positions;
    if (search.entry) members = members.filter((it) => entries[entry[it] - 1] === search.entry);
    if (search.atlas) members = eachSheetOnce(index, members.filter((it) => atlas[it] === this.#atlases.get(search.atlas ?? "")));
    const features = await this.#files.places(best(members, rank, offset + PAGE).slice(offset));
    return unlessAborted(signal, { features, numberMatched: members.length });
  };

  /** @type {Source["marks"]} */
  marks = async (search, zoom, signal) => {
    const { index, ...matches } = await this.#find(search, signal);
    return unlessAborted(signal, await marksOf(index, this.#files, matches, zoom));
  };

  /** @type {Source["dates"]} */
  dates = async (search, signal) => {
    const { index, positions } = await this.#find(search, signal);
    return histogramOf(index, positions);
  };

  /** @type {Source["file"]} */
  file = async (search, format, signal) => {
    const { positions, rank } = await this.#find(search, signal);
    const places = await this.#files.places(best(positions, rank));
    const features = places.map(({ type, id, geometry, properties }) => ({ type, id, geometry, properties }));
    const content = format === "iiif" ? collectionOf(features, location.href) : { type: "FeatureCollection", features };
    return new Blob([JSON.stringify(content)], { type: "application/json" });
  };

  /** @type {Source["collections"]} */
  collections = async (signal) => {
    const all = await this.#files.file("collections.json");
    return unlessAborted(signal, { collections: all.slice(0, MOST_COLLECTIONS), total: all.length });
  };

  /** @type {Source["unplaced"]} */
  unplaced = async (text, signal) => {
    /** @type {(Named & {text: string})[]} */
    const all = await this.#files.file("unplaced.json");
    const words = wordsOf(text);
    const found = all.filter((manifest) => words.every((word) => manifest.text.includes(word)));
    return unlessAborted(signal, { manifests: found.slice(0, MOST_UNPLACED), total: found.length });
  };

  /** @type {Source["object"]} */
  object = async (id, signal) => {
    const position = await this.#files.positionOf(id);
    if (position === undefined) return unlessAborted(signal, null);
    const [[feature], records, maps] = await Promise.all([this.#files.places([position]), this.#files.records(position), this.#fellowMaps(position)]);
    return unlessAborted(signal, { feature, records, sheets: maps.length });
  };

  /** @type {Source["oldMaps"]} */
  oldMaps = async (id, isWholeAtlas, signal) => {
    const position = await this.#files.positionOf(id);
    const positions = position === undefined ? [] : isWholeAtlas ? await this.#fellowMaps(position) : [position];
    return unlessAborted(signal, oldMapsOf(await this.#files.places(positions)));
  };

  /** @type {Source["towns"]} */
  towns = async (bbox, signal) => unlessAborted(signal, await townsIn(boxIn(bbox)));

  /** @type {Source["destinations"]} */
  destinations = async (text, signal) => unlessAborted(signal, await destinationsOf(text));
}
