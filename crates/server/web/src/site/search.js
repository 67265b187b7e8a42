// Finding and ranking the places of a static site. This does in the browser what `search/matches.rs` does on the server.

import { periodOf } from "../period.js";
import { boxOf, meetsBox } from "../shape.js";
import { wordsOf } from "./words.js";

/** @import { Box } from "../shape.js" */
/** @import { Search } from "../source.js" */
/** @import { PlaceFiles } from "./files.js" */
/** @import { PlaceIndex } from "./index.js" */
/**
 * @typedef {object} Matches
 * @property {number[]} positions
 * @property {number} undated How many more would match if they had a date.
 * @property {(position: number) => number} rank The best place has the least.
 */

/** More than any misfit, so that a match in the labels comes before every match in a description. */
const DESCRIPTION_PENALTY = 1024;

/** @param {string} bbox */
export function boxIn(bbox) {
  const box = boxOf(bbox.split(",").map(Number));
  return /** @type {Box} */ (box[2] - box[0] >= 360 ? [-180, box[1], 180, box[3]] : box);
}

/**
 * The `count` best of some places, in order. Places that rank alike stay in the order of the index.
 * @param {number[]} positions
 * @param {Matches["rank"]} rank
 * @param {number} count
 */
export function best(positions, rank, count = Infinity) {
  const ranks = new Float64Array(positions.length).map((_, index) => rank(positions[index]));
  // Sorting bare numbers is far quicker than sorting places, and tells which few are worth sorting.
  const worst = count < positions.length ? ranks.slice().sort()[count - 1] : Infinity;
  /** @type {number[]} */
  const kept = [];
  ranks.forEach((value, index) => value <= worst && kept.push(index));
  kept.sort((a, b) => ranks[a] - ranks[b] || positions[a] - positions[b]);
  return kept.slice(0, count).map((index) => positions[index]);
}

export class Searcher {
  #index;
  #files;
  /** The last words, and how each place has them. A change of view asks for the same again. @type {[string, Uint8Array] | undefined} */
  #lastWords;

  /**
   * @param {PlaceIndex} index
   * @param {PlaceFiles} files
   */
  constructor(index, files) {
    this.#index = index;
    this.#files = files;
  }

  /**
   * @param {Search} search
   * @returns {Promise<Matches>}
   */
  async matches(search) {
    const { count, columns } = this.#index;
    const { first, last } = periodOf(search);
    const hidesUndated = Boolean(search.from || search.to) && !search.undated;
    const isAmong = (/** @type {string | null} */ value, list = "") => !list || list.toLowerCase().split(",").includes(value?.toLowerCase() ?? "");
    const isKindWanted = columns.kinds.map(([type, source]) => isAmong(type, search.type) && isAmong(source, search.source));
    const [members, worded] = await Promise.all([this.#members(search.collection), this.#worded(search.text)]);

    const passing = [];
    for (let position = 0; position < count; position++) {
      if (!isKindWanted[columns.kind[position]] || (worded && !worded[position]) || (members && !members.has(position))) continue;
      const start = columns.start[position];
      if (start === 0 || (start <= last && start + columns.duration[position] >= first)) passing.push(position);
    }
    const box = search.bbox ? boxIn(search.bbox) : undefined;
    const inView = box ? await this.#meeting(passing, box) : passing;
    const positions = hidesUndated ? inView.filter((position) => columns.start[position] !== 0) : inView;
    const misfit = this.#index.misfitTo(box);
    const rank = worded ? (/** @type {number} */ position) => misfit(position) + (worded[position] - 1) * DESCRIPTION_PENALTY : misfit;
    return { positions, undated: inView.length - positions.length, rank };
  }

  /**
   * The positions of the places in a Collection.
   * @param {string | undefined} id
   * @returns {Promise<Set<number> | undefined>}
   */
  async #members(id) {
    if (!id) return undefined;
    /** @type {{id: string}[]} */
    const collections = await this.#files.file("collections.json");
    const number = collections.findIndex((collection) => collection.id === id);
    return number < 0 ? new Set() : this.#files.file(`collections/${number}.json`, (positions) => new Set(positions));
  }

  /**
   * For each place: 1 if its labels have all the words, 2 if that takes its descriptions too, and otherwise 0.
   * @param {string} text
   */
  async #worded(text = "") {
    const words = wordsOf(text);
    if (words.length === 0) return undefined;
    /** @type {{each: number[][], shared: string[]}} */
    const { each, shared } = await this.#files.file("words.json");
    if (this.#lastWords?.[0] === text) return this.#lastWords[1];
    const found = new Uint8Array(each.length).fill(1);
    for (const word of words) {
      const hasWord = shared.map((lines) => lines.includes(word));
      each.forEach((texts, position) => {
        if (found[position] && !hasWord[texts[0]]) found[position] = texts.some((number) => hasWord[number]) ? 2 : 0;
      });
    }
    this.#lastWords = [text, found];
    return found;
  }

  /**
   * Only the geometries of places on the edge of the box are fetched.
   * @param {number[]} positions
   * @param {Box} box
   */
  async #meeting(positions, box) {
    const index = this.#index;
    /** @type {number[]} */
    const inside = [];
    /** @type {number[]} */
    const unsure = [];
    for (const position of positions) {
      const lies = index.locate(position, box);
      if (lies !== "out") (lies === "in" ? inside : unsure).push(position);
    }
    const shapes = [...new Set(unsure.map((position) => index.shapeAt[position]))];
    const places = await this.#files.places(shapes);
    const met = new Set(shapes.filter((_, number) => meetsBox(places[number].geometry, box)));
    return inside.concat(unsure.filter((position) => met.has(index.shapeAt[position])));
  }
}
