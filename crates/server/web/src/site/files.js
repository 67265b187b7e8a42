// The files of a static site, each fetched when it is first needed. `static_site/search_files.rs` writes them.

import { say } from "../language.js";
import { askJson } from "../requests.js";

/** @import { Description } from "../object.js" */
/** @import { Languages, Place } from "../place.js" */
/** @import { Box } from "../shape.js" */
/** @typedef {{path?: string, bounds?: Box, problem?: string}} Picture */
/** @typedef {Place & {atlasLabels?: Languages, picture?: Picture}} StoredPlace */

/** How many places one file has. */
const PART_SIZE = 50;
/** A browser refuses a page that has thousands of requests open. */
const MOST_PARTS_AT_ONCE = 24;

/** What has been asked for, by its path. @type {Map<string, Promise<any>>} */
const fetched = new Map();

/**
 * A file of the site, as `prepare` leaves it. After a failure it is fetched again.
 * @param {string} path
 * @param {(json: any) => any} prepare
 */
export function fileAt(path, prepare = (json) => json) {
  const forget = (/** @type {Error} */ error) => {
    fetched.delete(path);
    throw error.cause === 404 ? new Error(say("fileMissing")) : error;
  };
  const file = fetched.get(path) ?? askJson(path).then(prepare, forget);
  fetched.set(path, file);
  return file;
}

/** The places of one edition of a site, by their positions in its index. */
export class PlaceFiles {
  #folder;
  /** The position of each place that has been fetched, by its id. @type {Map<unknown, number>} */
  #positions = new Map();

  /** @param {string} folder */
  constructor(folder) {
    this.#folder = folder;
  }

  /**
   * @param {string} name
   * @param {(json: any) => any} [prepare]
   */
  file(name, prepare) {
    return fileAt(this.#folder + name, prepare);
  }

  /**
   * @param {number} number
   * @returns {Promise<StoredPlace[]>}
   */
  #part(number) {
    /** @param {{each: (Omit<StoredPlace, "geometry"> & {geometry: number})[], shared: GeoJSON.Geometry[]}} part */
    const withGeometries = ({ each, shared }) =>
      each.map((place, index) => {
        this.#positions.set(place.id, number * PART_SIZE + index);
        return { ...place, geometry: shared[place.geometry] };
      });
    return this.file(`places/${number}.json`, withGeometries);
  }

  /** @param {number[]} positions */
  async places(positions) {
    const partOf = (/** @type {number} */ position) => Math.floor(position / PART_SIZE);
    const waiting = [...new Set(positions.map(partOf))];
    /** @type {StoredPlace[][]} */
    const parts = [];
    const fetchInTurn = async () => {
      for (let number = waiting.pop(); number !== undefined; number = waiting.pop()) parts[number] = await this.#part(number);
    };
    await Promise.all(Array.from({ length: MOST_PARTS_AT_ONCE }, fetchInTurn));
    return positions.map((position) => parts[partOf(position)][position % PART_SIZE]);
  }

  /**
   * @param {number} position
   * @returns {Promise<Description[]>}
   */
  async records(position) {
    /** @type {{each: number[][], shared: Description[]}} */
    const { each, shared } = await this.file(`records/${Math.floor(position / PART_SIZE)}.json`);
    return each[position % PART_SIZE].map((number) => shared[number]);
  }

  /**
   * @param {string} id
   * @returns {Promise<number | undefined>}
   */
  async positionOf(id) {
    if (this.#positions.has(id) || !/^urn:.*[0-9a-f]$/.test(id)) return this.#positions.get(id);
    return (await this.file(`ids/${id.at(-1)}.json`))[id];
  }
}
