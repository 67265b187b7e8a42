// The Allmaps side of footprints.py:  node footprints.js ANNOTATIONS.jsonl RUNS WARM_UPS bare|projected
//
// Prints JSON: the footprints, and the seconds that each run spent on reading and on transforming.

import console from "node:console";
import { readFileSync } from "node:fs";
import { performance } from "node:perf_hooks";
import process from "node:process";

import { parseAnnotation } from "@allmaps/annotation";
import { ProjectedGcpTransformer, lonLatProjection } from "@allmaps/project";
import { GcpTransformer } from "@allmaps/transform";

/** @typedef {[number, number]} Point */
/** @typedef {ReturnType<typeof parseAnnotation>[number]} GeoreferencedMap */
/** @typedef {import("@allmaps/transform").TransformationType} TransformationType */

const RADIUS = 6378137;
const RADIANS = Math.PI / 180;

/** What placegraph promises: an outline true to this share of its diagonal. */
const TOLERANCE = 1e-3;
const MAX_DEPTH = 14;

/**
 * Web Mercator in closed form, which spares the bare transformer the cost of proj4.
 * @param {Point} degrees
 * @returns {Point}
 */
function project([x, y]) {
  return [RADIUS * x * RADIANS, RADIUS * Math.asinh(Math.tan(y * RADIANS))];
}

/**
 * @param {Point} metres
 * @returns {Point}
 */
function unproject([x, y]) {
  return [x / RADIUS / RADIANS, Math.atan(Math.sinh(y / RADIUS)) / RADIANS];
}

/**
 * @param {Point[]} points
 * @returns {number}
 */
function diagonal(points) {
  const [xs, ys] = [points.map(([x]) => x), points.map(([, y]) => y)];
  return Math.hypot(Math.max(...xs) - Math.min(...xs), Math.max(...ys) - Math.min(...ys));
}

/**
 * @param {GeoreferencedMap} map
 * @returns {TransformationType}
 */
function method({ transformation }) {
  const type = transformation?.type ?? "polynomial";
  const order = transformation?.options?.order ?? 1;
  return /** @type {TransformationType} */ (type === "polynomial" ? `polynomial${order}` : type);
}

/**
 * @param {GeoreferencedMap} map
 * @returns {GcpTransformer}
 */
function fit(map) {
  if (way === "projected") {
    return new ProjectedGcpTransformer(map.gcps, method(map), { projection: lonLatProjection });
  }
  const points = map.gcps.map(({ resource, geo }) => ({ resource, geo: project(geo) }));
  return new GcpTransformer(points, method(map), { postToGeo: unproject });
}

/**
 * @param {GeoreferencedMap} map
 * @returns {Point[]}
 */
function footprint(map) {
  // The control points are spread over the mask, so they give its size without a second pass.
  const minOffsetDistance = TOLERANCE * diagonal(map.gcps.map(({ geo }) => geo));
  const subdivision = { maxDepth: MAX_DEPTH, minOffsetRatio: Infinity, minOffsetDistance };
  return fit(map).transformToGeo([map.resourceMask], subdivision)[0];
}

/**
 * @param {string[]} lines
 * @returns {{footprints: Point[][], reading: number, transforming: number}}
 */
function run(lines) {
  const start = performance.now();
  const maps = lines.flatMap((line) => parseAnnotation(JSON.parse(line)));
  const read = performance.now();
  const footprints = maps.map(footprint);
  const end = performance.now();
  return { footprints, reading: (read - start) / 1000, transforming: (end - read) / 1000 };
}

const [path, runs, warmUps, way] = process.argv.slice(2);
const lines = readFileSync(path, "utf8").trimEnd().split("\n");
const all = Array.from({ length: Number(warmUps) + Number(runs) }, () => run(lines));
const timed = all.slice(Number(warmUps));
console.log(
  JSON.stringify({
    footprints: timed[0].footprints,
    reading: timed.map(({ reading }) => reading),
    transforming: timed.map(({ transforming }) => transforming),
  }),
);
