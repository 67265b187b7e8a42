// The names of places that a static site knows. `static_site/place_names.rs` writes their files.

import { readCoordinates } from "./coordinates.js";
import { fileAt } from "./files.js";
import { fold } from "./words.js";

/** @import { Town } from "../captions.js" */
/** @import { Place } from "../place.js" */
/** @import { Box } from "../shape.js" */
/** @import { Destinations } from "../source.js" */
/** @typedef {[weight: number, label: string, positionOrBox: number[]]} Meaning */

const NAME_FILES = 127;
/** A name surely means the place that outweighs every other of that name so many times. */
const DOMINANCE = 10;
const MOST_CHOICES = 5;
const TOWN_SQUARE = 10;
/** A wider view has room only for cities. */
const MOST_SQUARES = 12;
const MOST_TOWNS = 400;

/** @param {string} name */
function keyOf(name) {
  return fold(name).split(/[^\p{Alphabetic}\p{N}]+/u).filter(Boolean).join(" ");
}

/**
 * @param {string} key
 * @returns {Promise<Meaning[]>}
 */
async function meaningsOf(key) {
  if (!key) return [];
  const number = [...key].reduce((hash, letter) => (hash * 31 + (letter.codePointAt(0) ?? 0)) % NAME_FILES, 0);
  const names = await fileAt(`names/${number}.json`);
  return Object.hasOwn(names, key) ? names[key] : [];
}

/**
 * Whether a place lies in the region that a qualifier names, as "Paris, Texas, United States" does in "Texas" or "USA".
 * @param {string} qualifier
 * @returns {Promise<(meaning: Meaning) => boolean>}
 */
async function testOf(qualifier) {
  const regions = (await meaningsOf(qualifier)).filter(([, , where]) => where.length === 4).map(([, label]) => `, ${label}`);
  return ([, label]) => label.split(", ").slice(1).map(keyOf).includes(qualifier) || regions.some((region) => label.endsWith(region));
}

/**
 * @param {string | null} label
 * @param {number[]} where
 * @returns {Place}
 */
function destination(label, where) {
  const [west, south, east, north] = where;
  /** @type {GeoJSON.Geometry} */
  const geometry = where.length === 2 ? { type: "Point", coordinates: where } : { type: "LineString", coordinates: [[west, south], [east, north]] };
  return { type: "Feature", geometry, properties: { label } };
}

/**
 * @param {string} text
 * @returns {Promise<Destinations>}
 */
export async function destinationsOf(text) {
  const { position, problem = null } = readCoordinates(text);
  if (position || problem) return { features: position ? [destination(null, position)] : [], isCertain: Boolean(position), problem };

  const [name, ...qualifiers] = text.split(",").map(keyOf).filter(Boolean);
  const [named, tests] = await Promise.all([meaningsOf(name), Promise.all(qualifiers.map(testOf))]);
  const fitting = named.filter((meaning) => tests.every((test) => test(meaning)));
  // Whoever types "Lisbon" means the town, and not the district that is named after it. But "Mexico" is the country.
  const hasOwnTown = (/** @type {Meaning} */ [, label, where]) =>
    where.length === 4 && label.includes(", ") && fitting.some(([, other]) => other === `${label.split(", ")[0]}, ${label}`);
  const meanings = fitting.filter((meaning) => !hasOwnTown(meaning)).sort((a, b) => b[0] - a[0]);
  const isCertain = meanings.length === 1 || (meanings.length > 1 && meanings[0][0] > DOMINANCE * meanings[1][0]);
  return { features: meanings.slice(0, isCertain ? 1 : MOST_CHOICES).map(([, label, where]) => destination(label, where)), isCertain, problem };
}

/**
 * @param {Box} box
 * @returns {Promise<Town[]>}
 */
export async function townsIn([west, south, east, north]) {
  /** @type {{cities: Town[], squares: [number, number][]}} */
  const { cities, squares } = await fileAt("towns/cities.json");
  const meets = (/** @type {number} */ x, /** @type {number} */ y, side = 0) =>
    y + side >= south && y <= north && [x, x + 360].some((longitude) => longitude + side >= west && longitude <= east);
  const inView = squares.filter(([column, row]) => meets(column * TOWN_SQUARE, row * TOWN_SQUARE, TOWN_SQUARE));
  /** @type {Town[][]} */
  const smaller = inView.length > MOST_SQUARES ? [] : await Promise.all(inView.map((square) => fileAt(`towns/${square.join("_")}.json`)));
  return cities.concat(...smaller).filter(([, x, y]) => meets(x, y)).sort((a, b) => b[3] - a[3]).slice(0, MOST_TOWNS);
}
