// What the map draws of a static site's matches. As in `search/cluster.rs`, a large place is drawn as its shape, large
// places from one gazetteer's entry make a region, and the rest are clustered.

import { loadLibraries } from "../libraries.js";
import { project } from "../outline.js";
import { ROUNDING, wrap } from "./index.js";
import { best } from "./search.js";

/** @import { Place } from "../place.js" */
/** @import { PlaceFiles } from "./files.js" */
/** @import { PlaceIndex } from "./index.js" */
/** @import { Matches } from "./search.js" */

/** A place that is smaller than this on the map goes into a cluster. */
const LEAST_SHAPE_PIXELS = 40;
/** The same limit for regions and for the sheets of an atlas. */
const LEAST_OUTLINE_PIXELS = 16;
const MOST_SHAPES = 300;
const CLUSTER_PIXELS = 48;

/**
 * @param {PlaceIndex} index
 * @param {number} position
 * @param {number} world The width of the world in pixels.
 */
function isLarge({ west, south, east, north, columns }, position, world) {
  if (columns.width[position] + columns.height[position] === 0) return false;
  const height = project([0, south[position]])[1] - project([0, north[position]])[1];
  const size = Math.max((east[position] - west[position]) / 360, height) * world;
  return size >= (columns.entry[position] || columns.atlas[position] ? LEAST_OUTLINE_PIXELS : LEAST_SHAPE_PIXELS);
}

/**
 * Groups of places by one column of the index. Those with 0 in it are left out.
 * @param {number[]} positions
 * @param {number[]} column
 */
export function groupsBy(positions, column) {
  /** @type {Map<number, number[]>} */
  const groups = new Map();
  for (const position of positions.filter((it) => column[it])) {
    const group = groups.get(column[position]);
    if (group) group.push(position);
    else groups.set(column[position], [position]);
  }
  return groups;
}

/**
 * @param {PlaceIndex} index
 * @param {number[]} positions
 * @param {number} world
 * @returns {{clusters: Place[], alone: number[]}}
 */
function clustered(index, positions, world) {
  const { west, south, east, north } = index;
  const points = positions.map((position) => ({
    type: /** @type {const} */ ("Feature"),
    properties: { position },
    geometry: { type: /** @type {const} */ ("Point"), coordinates: [wrap((west[position] + east[position]) / 2), (south[position] + north[position]) / 2] },
  }));
  // The places change with every filter, so only one level is built. Its size stands for the zoom, which may be a fraction.
  const level = new Supercluster({ minZoom: 0, maxZoom: 0, extent: world, radius: CLUSTER_PIXELS }).load(points);
  /** @type {ReturnType<typeof clustered>} */
  const found = { clusters: [], alone: [] };
  for (const { geometry, properties } of level.getClusters([-180, -90, 180, 90], 0)) {
    if (!properties.cluster) {
      found.alone.push(properties.position);
      continue;
    }
    const members = level.getLeaves(properties.cluster_id, Infinity).map((leaf) => /** @type {{position: number}} */ (leaf.properties).position);
    const [left, bottom, right, top] = index.around(members);
    const bbox = /** @type {GeoJSON.BBox} */ ([left - ROUNDING, bottom - ROUNDING, right + ROUNDING, top + ROUNDING].map((it) => Number(it.toFixed(6))));
    found.clusters.push({ type: "Feature", bbox, geometry, properties: { count: members.length } });
  }
  return found;
}

/**
 * @param {PlaceIndex} index
 * @param {PlaceFiles} files
 * @param {Matches} matches
 * @param {number} zoom
 * @returns {Promise<Place[]>}
 */
export async function marksOf(index, files, { positions, rank }, zoom) {
  const world = 256 * 2 ** zoom;
  const { entry } = index.columns;
  const large = positions.filter((position) => isLarge(index, position, world));
  const regions = [...groupsBy(large, entry).values()].sort((a, b) => b.length - a.length).slice(0, MOST_SHAPES);
  const shapes = best(large.filter((position) => !entry[position]), rank, MOST_SHAPES);
  const drawn = new Set([...regions.flat(), ...shapes]);

  await loadLibraries("supercluster.min.js");
  const { clusters, alone } = clustered(index, positions.filter((position) => !drawn.has(position)), world);
  const [firsts, places] = await Promise.all([files.places(regions.map(([first]) => first)), files.places([...shapes, ...alone])]);
  /** @type {Place[]} */
  const outlines = firsts.map(({ geometry, properties: { source, label, gazetteerEntry } }, number) => ({
    type: "Feature",
    geometry,
    properties: { count: regions[number].length, source, label, gazetteerEntry },
  }));
  return [...outlines, ...places, ...clusters];
}
