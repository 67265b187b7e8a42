// The parts and extent of GeoJSON geometries.

/** @typedef {[west: number, south: number, east: number, north: number]} Box East is beyond 180° if it crosses there. */
/** @typedef {{points: GeoJSON.Position[], lines: GeoJSON.Position[][], polygons: GeoJSON.Position[][][]}} Parts */

export const KILOMETRES_IN_DEGREE = 111.2;

/**
 * @param {GeoJSON.Geometry | null} geometry
 * @param {Parts} parts What to add them to.
 */
export function partsOf(geometry, parts = { points: [], lines: [], polygons: [] }) {
  if (geometry?.type === "GeometryCollection") geometry.geometries.forEach((member) => partsOf(member, parts));
  else if (!geometry?.coordinates.length) return parts;
  else if (geometry.type === "Point") parts.points.push(geometry.coordinates);
  else if (geometry.type === "MultiPoint") geometry.coordinates.forEach((point) => parts.points.push(point));
  else if (geometry.type === "LineString") parts.lines.push(geometry.coordinates);
  else if (geometry.type === "MultiLineString") geometry.coordinates.forEach((line) => parts.lines.push(line));
  else if (geometry.type === "Polygon") parts.polygons.push(geometry.coordinates);
  else geometry.coordinates.forEach((polygon) => parts.polygons.push(polygon));
  return parts;
}

/**
 * The narrowest box around some geometries, which for the two halves of Fiji lies across the antimeridian.
 * @param {(GeoJSON.Geometry | null)[]} geometries
 * @returns {Box | null}
 */
export function boxAround(geometries) {
  let [south, north] = [90, -90];
  const spans = geometries.flatMap((geometry) => {
    const { points, lines, polygons } = partsOf(geometry);
    return [...points.map((point) => [point]), ...lines, ...polygons.flat()].map((positions) => {
      let [west, east] = [Infinity, -Infinity];
      for (const [longitude, latitude] of positions) {
        west = Math.min(west, longitude);
        east = Math.max(east, longitude);
        south = Math.min(south, latitude);
        north = Math.max(north, latitude);
      }
      return { west, east };
    });
  });
  if (spans.length === 0) return null;
  spans.sort((a, b) => a.west - b.west);
  let [west, east] = [spans[0].west, spans.reduce((most, span) => Math.max(most, span.east), -Infinity)];
  let reach = spans[0].east;
  for (const span of spans) {
    // What is spread all round the world looks best the usual way.
    if (reach + 360 - span.west < Math.min(east - west, 180)) [west, east] = [span.west, reach + 360];
    reach = Math.max(reach, span.east);
  }
  return [west, south, east, north];
}

/**
 * Where to write on an area: amid the widest stretch across its largest part, since its centre may lie outside it.
 * @param {GeoJSON.Geometry} geometry
 * @returns {GeoJSON.Position}
 */
export function middleOf(geometry) {
  let [best, merit] = [[0, 0], -1];
  for (const [ring] of partsOf(geometry).polygons) {
    const [, south, , north] = boxAround([{ type: "LineString", coordinates: ring }]) ?? [0, 0, 0, 0];
    for (let share = 0.2; share < 0.85; share += 0.1) {
      const y = south + share * (north - south);
      const crossings = ring.slice(1).flatMap(([x1, y1], index) => {
        const [x0, y0] = ring[index];
        return y0 < y === y1 < y ? [] : [x0 + ((y - y0) / (y1 - y0)) * (x1 - x0)];
      });
      crossings.sort((a, b) => a - b);
      for (let index = 1; index < crossings.length; index += 2) {
        const room = crossings[index] - crossings[index - 1];
        const worth = room * (north - south) * (1 - 1.5 * Math.abs(share - 0.5));
        if (worth > merit) [best, merit] = [[crossings[index] - room / 2, y], worth];
      }
    }
  }
  return best;
}

/**
 * @param {number[]} bbox As in GeoJSON, where west is the greater if it crosses the antimeridian.
 * @returns {Box}
 */
export function boxOf([west, south, east, north]) {
  return [west, south, east < west ? east + 360 : east, north];
}

/**
 * The middle of a geometry's box, within ±180°.
 * @param {GeoJSON.Geometry} geometry
 */
export function centreOf(geometry) {
  const [west, south, east, north] = boxAround([geometry]) ?? [0, 0, 0, 0];
  const longitude = (west + east) / 2;
  return [longitude > 180 ? longitude - 360 : longitude, (south + north) / 2];
}

/**
 * A box that reaches about so many kilometres further on each side.
 * @param {Box} box
 * @param {number} kilometres
 * @returns {Box}
 */
export function boxNear([west, south, east, north], kilometres) {
  const along = kilometres / KILOMETRES_IN_DEGREE;
  const across = Math.min(along / Math.cos((south * Math.PI) / 180), 90);
  return [west - across, Math.max(south - along, -90), east + across, Math.min(north + along, 90)];
}

/**
 * Whether a straight stretch touches a box: their boxes overlap, and the box's corners are not all on one side of it.
 * @param {GeoJSON.Position} from
 * @param {GeoJSON.Position} to
 * @param {Box} box
 */
function stretchMeets([x0, y0], [x1, y1], [west, south, east, north]) {
  if (Math.max(x0, x1) < west || Math.min(x0, x1) > east || Math.max(y0, y1) < south || Math.min(y0, y1) > north) return false;
  const sides = [[west, south], [west, north], [east, south], [east, north]].map(([x, y]) => (x1 - x0) * (y - y0) - (y1 - y0) * (x - x0));
  return Math.min(...sides) <= 0 && Math.max(...sides) >= 0;
}

/**
 * Whether a position is inside a polygon: a ray from it then crosses the rings an odd number of times.
 * @param {GeoJSON.Position} position
 * @param {GeoJSON.Position[][]} rings
 */
function isInside([x, y], rings) {
  let crossings = 0;
  for (const ring of rings) {
    for (let index = 1; index < ring.length; index++) {
      const [[x0, y0], [x1, y1]] = [ring[index - 1], ring[index]];
      if (y0 < y !== y1 < y && x < x0 + ((y - y0) / (y1 - y0)) * (x1 - x0)) crossings++;
    }
  }
  return crossings % 2 === 1;
}

/**
 * Whether a geometry has any point in a box, its edges included.
 * @param {GeoJSON.Geometry} geometry
 * @param {Box} box
 */
export function meetsBox(geometry, [west, south, east, north]) {
  const { points, lines, polygons } = partsOf(geometry);
  const paths = [...points.map((point) => [point]), ...lines, ...polygons.flat()];
  return [0, -360, 360].some((turn) => {
    /** @type {Box} */
    const box = [west + turn, south, east + turn, north];
    const touches = (/** @type {GeoJSON.Position[]} */ path) => path.some((position, index) => stretchMeets(path[index - 1] ?? position, position, box));
    return box[2] >= -180 && box[0] <= 180 && (paths.some(touches) || polygons.some((rings) => isInside(box, rings)));
  });
}
