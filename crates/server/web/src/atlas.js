// Coastlines, borders and the names of countries, from `world-atlas`. They need no tile server.

import { copiesOn, flatten, outlineOf, trace } from "./outline.js";
import { loadData } from "./libraries.js";

/** @import { GeometryCollection, Topology } from "topojson-specification" */
/** @import { Outline, Sheet } from "./outline.js" */
/** @typedef {{text: string, x: number, y: number, room: number}} Name `room` is the country's width there. */
/** @typedef {{land: Outline[], borders: Outline[], names: Name[]}} Atlas */
/** @typedef {"110m" | "50m" | "10m"} Detail */

export const COLOURS = {
  origin: "#5b3f8f",
  sea: "#c9dce0",
  coast: "#8aa7ad",
  land: "#f6f1e4",
  border: "#cfc3aa",
  name: "#7d7462",
  place: "#a8402c",
  chosen: "#173f52",
};

/** @type {Map<Detail, Promise<Atlas>>} */
const atlases = new Map();

/**
 * @param {Detail} detail
 * @returns {Promise<Atlas>}
 */
export function loadAtlas(detail) {
  const atlas = atlases.get(detail) ?? unpack(detail);
  atlases.set(detail, atlas);
  return atlas;
}

/** @param {GeoJSON.Geometry} geometry */
function polygonsOf(geometry) {
  if (geometry.type === "Polygon") return [geometry.coordinates];
  return geometry.type === "MultiPolygon" ? geometry.coordinates : [];
}

/**
 * Like `map`, but lets the page respond meanwhile: the finest atlas has half a million points.
 * @template From, To
 * @param {From[]} items
 * @param {(item: From) => To} convert
 */
async function mapGently(items, convert) {
  const converted = [];
  let since = -Infinity;
  for (const item of items) {
    if (performance.now() - since > 25) {
      await new Promise((resolve) => setTimeout(resolve));
      since = performance.now();
    }
    converted.push(convert(item));
  }
  return converted;
}

/**
 * @param {Detail} detail
 * @returns {Promise<Atlas>}
 */
async function unpack(detail) {
  /** @type {Topology<Record<string, GeometryCollection<{name: string}>>>} */
  const topology = await loadData(`countries-${detail}.json`);
  const { countries, land } = topology.objects;
  const flat = (/** @type {GeoJSON.Position[]} */ line) => outlineOf(flatten(line));
  const ringsOf = (/** @type {number[][]} */ arcs) => topojson.feature(topology, { type: "Polygon", arcs }).geometry;
  const polygons = land.geometries.flatMap((it) => (it.type === "MultiPolygon" ? it.arcs : []));
  const coasts = await mapGently(polygons, (arcs) => polygonsOf(ringsOf(arcs)).flat().map(flat));
  const borders = await mapGently(topojson.mesh(topology, countries, (one, other) => one !== other).coordinates, flat);
  const name = (/** @type {GeoJSON.Feature<GeoJSON.Geometry, {name: string}>} */ { geometry, properties }) =>
    placeName(properties.name, polygonsOf(geometry).map(([ring]) => flat(ring)));
  // A name gains nothing from the finest outlines.
  const names =
    detail === "10m"
      ? (await loadAtlas("50m")).names
      : (await mapGently(topojson.feature(topology, countries).features, name)).sort((a, b) => b.room - a.room);
  return { land: coasts.flat(), borders, names };
}

/**
 * A name goes on the widest stretch near the middle of its country, since the middle itself may be at sea.
 * @param {string} text
 * @param {Outline[]} parts
 * @returns {Name}
 */
function placeName(text, parts) {
  let [best, merit] = [{ text, x: 0, y: 0, room: 0 }, 0];
  for (const { points, top, bottom } of parts) {
    for (let share = 0.15; share < 0.9; share += 0.05) {
      const y = top + share * (bottom - top);
      const crossings = [];
      for (let index = 2; index < points.length; index += 2) {
        const [y0, y1] = [points[index - 1], points[index + 1]];
        if (y0 < y === y1 < y) continue;
        crossings.push(points[index - 2] + ((y - y0) / (y1 - y0)) * (points[index] - points[index - 2]));
      }
      crossings.sort((a, b) => a - b);
      for (let index = 1; index < crossings.length; index += 2) {
        const room = crossings[index] - crossings[index - 1];
        const worth = room * (1 - 1.5 * Math.abs(share - 0.5));
        if (worth > merit) [best, merit] = [{ text, x: crossings[index] - room / 2, y, room }, worth];
      }
    }
  }
  return best;
}

/**
 * Sizes a canvas for a sheet at the screen's resolution, and paints sea, land and borders on it.
 * @param {HTMLCanvasElement} canvas
 * @param {Atlas} atlas
 * @param {Sheet} sheet
 */
export function paintLand(canvas, atlas, sheet) {
  const density = Math.min(devicePixelRatio, 2);
  canvas.width = Math.round(sheet.width * density);
  canvas.height = Math.round(sheet.height * density);
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  pen.scale(density, density);
  pen.fillStyle = COLOURS.sea;
  pen.fillRect(0, 0, sheet.width, sheet.height);
  pen.lineJoin = "bevel";
  const stroke = (/** @type {Path2D} */ path, /** @type {string} */ colour, /** @type {number} */ width) => {
    pen.strokeStyle = colour;
    pen.lineWidth = width;
    pen.stroke(path);
  };
  // The fill comes last, and so hides the strokes where a ring was cut along the antimeridian.
  const land = trace(atlas.land, sheet);
  stroke(land, COLOURS.coast, 1.4);
  pen.fillStyle = COLOURS.land;
  pen.fill(land, "evenodd");
  stroke(trace(atlas.borders, sheet), COLOURS.border, 0.8);
  return pen;
}

/**
 * Meridians and parallels, which give a sense of scale where no coast is in sight.
 * @param {CanvasRenderingContext2D} pen
 * @param {Sheet} sheet
 * @param {L.LatLngBounds} bounds
 */
export function paintGraticule(pen, sheet, bounds) {
  const steps = [0.0005, 0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10];
  const step = steps.find((degrees) => (degrees / 360) * sheet.scale > 110) ?? 30;
  const [west, south, east, north] = [bounds.getWest(), bounds.getSouth(), bounds.getEast(), bounds.getNorth()];
  const lines = [];
  for (let n = Math.ceil(west / step); n * step < Math.min(east, west + 360); n++) {
    lines.push([[n * step, south], [n * step, north]]);
  }
  for (let n = Math.ceil(south / step); n * step < north; n++) {
    lines.push([[west, n * step], [Math.min(east, west + 360), n * step]]);
  }
  pen.strokeStyle = "rgb(60 90 100 / 9%)";
  pen.lineWidth = 1;
  pen.stroke(trace(lines.map(outlineOf), sheet));
}

/**
 * The names that fit their countries and keep clear of each other. It gives the middle and width of each.
 * @param {CanvasRenderingContext2D} pen
 * @param {Atlas} atlas
 * @param {Sheet} sheet
 */
export function paintNames(pen, atlas, sheet) {
  pen.font = `italic ${sheet.scale > 6000 ? 15 : 12}px ${getComputedStyle(document.body).getPropertyValue("--serif")}`;
  pen.fillStyle = COLOURS.name;
  pen.textAlign = "center";
  pen.textBaseline = "middle";
  /** @type {{x: number, y: number, width: number}[]} */
  const taken = [];
  for (const name of atlas.names) {
    for (const start of copiesOn({ left: name.x, right: name.x, top: name.y, bottom: name.y }, sheet)) {
      const { width } = pen.measureText(name.text);
      const [x, y] = [name.x * sheet.scale + start, name.y * sheet.scale - sheet.top];
      const isCrowded = taken.some((it) => Math.abs(it.y - y) < 20 && Math.abs(it.x - x) < (it.width + width) / 2 + 8);
      if (isCrowded || name.room * sheet.scale < width * 1.15) continue;
      taken.push({ x, y, width });
      pen.fillText(name.text, x, y);
    }
  }
  return taken;
}
