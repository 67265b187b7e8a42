// Places and clusters as layers of the map.

import { COLOURS } from "./atlas.js";
import { element } from "./element.js";
import { language, say } from "./language.js";
import { isRegion } from "./place.js";
import { boxAround, partsOf } from "./shape.js";

/** @import { Place } from "./place.js" */

/** A shape with fewer pixels across than this would be lost, so it gets a dot as well. */
const VISIBLE = 10;
const FEW = 10;
const compact = new Intl.NumberFormat(language, { notation: "compact" });

/**
 * @param {number} count
 * @param {L.LatLngExpression} position
 */
function clusterMark(count, position) {
  const size = Math.round(21 + 5.5 * Math.log10(count));
  const html = element("span", { title: say("places", { n: count }) }, compact.format(count));
  // The list is the way to a place by keyboard. Hundreds of tab stops would only be in its way.
  return L.marker(position, { icon: L.divIcon({ html, className: "cluster", iconSize: [size, size] }), keyboard: false });
}

/**
 * The layers of a place, in each copy of the world that is in or near the view.
 * @param {L.Map} map
 * @param {Place} place
 * @param {{isLit?: boolean, shapes?: number, isPictured?: boolean}} look Whether it is pointed at or chosen, among how
 *   many shapes, and over an old map.
 * @returns {{layers: L.Layer[], size: number}} `size` is in pixels.
 */
export function marksOf(map, place, { isLit = false, shapes = 1, isPictured = false }) {
  const { geometry, properties } = place;
  /** @type {L.Layer[]} */
  const layers = [];
  const box = boxAround([geometry]);
  if (!box) return { layers, size: 0 };
  const [west, south, east, north] = box;
  const size = map.project([north, west]).distanceTo(map.project([south, east]));
  const view = map.getBounds().pad(0.3);
  if (north < view.getSouth() && view.getSouth() > -85) return { layers, size };
  if (south > view.getNorth() && view.getNorth() < 85) return { layers, size };

  const own = properties.role === "origin" ? COLOURS.origin : COLOURS.place;
  const color = isLit ? COLOURS.chosen : own;
  const shared = { interactive: !isLit, bubblingMouseEvents: false, ...(isLit ? { pane: "lit" } : {}) };
  // What was only found by its name is hollow, or has a broken outline.
  const paint = properties.source === "gazetteer" ? { color, fillColor: "white" } : { color: "white", fillColor: color };
  const dot = { ...shared, ...paint, radius: isLit ? 9 : 6, weight: 2, fillOpacity: 1 };
  // The sheets of a map series would else add up to a solid blot.
  const strength = Math.min(1, 10 / shapes);
  // Among many, the edges of what is far larger than the rest would only be stray lines.
  const fade = shapes > FEW ? Math.max(0.2, Math.min(1, (0.35 * map.getSize().x) / size) ** 1.5) : 1;
  const line = { ...shared, color, weight: isLit ? 3 : 2, opacity: isLit ? 1 : fade * (0.3 + 0.5 * Math.sqrt(strength)) };
  // An area that reaches beyond the view would only tint all of it, and take every click.
  const fill = size < map.getSize().x * 1.5 && !(isLit && isPictured);
  const area = { ...line, weight: isLit ? 3 : 1, fill, fillOpacity: 0.08 * strength * (isLit ? 1 : fade) };
  if (isRegion(place)) Object.assign(area, { dashArray: "4 4", fill: isLit && fill, opacity: isLit ? 1 : 0.5 * fade });
  const { points, lines, polygons } = partsOf(geometry);
  if (size < VISIBLE && isRegion(place)) Object.assign(area, { dashArray: "", weight: 3, opacity: 0.8 });
  else if (size < VISIBLE && points.length === 0) points.push([(west + east) / 2, (south + north) / 2]);

  for (let turn = Math.ceil((view.getWest() - east) / 360); west + turn * 360 <= view.getEast(); turn++) {
    // The part of a place that lies beyond the antimeridian goes with the rest.
    const shift = (/** @type {number} */ longitude) => (turn + (longitude < west ? 1 : 0)) * 360;
    const at = (/** @type {GeoJSON.Position} */ [x, y]) => L.latLng(y, x + shift(x));
    const along = (/** @type {GeoJSON.Position[]} */ positions) => positions.map(at);
    if (polygons.length > 0) layers.push(L.polygon(polygons.map((rings) => rings.map(along)), area));
    if (lines.length > 0) layers.push(L.polyline(lines.map(along), line));
    for (const point of points) {
      layers.push(properties.count ? clusterMark(properties.count, at(point)) : L.circleMarker(at(point), dot));
    }
  }
  return { layers, size };
}
