// The index of a static site: a box, a date and a kind for every place. `static_site/index.rs` says what its columns are.

/** @import { Box } from "../shape.js" */
/**
 * @typedef {Record<"west" | "south" | "width" | "height" | "sameShape" | "start" | "duration" | "kind" | "atlas" | "canvas" | "entry", number[]>} Columns
 * @typedef {Columns & {kinds: [type: string | null, source: string][], entries: string[]}} IndexFile
 */

const UNITS_IN_DEGREE = 100_000;
/** How far a true edge may be from that in the index, in degrees, with room for the errors of arithmetic. */
export const ROUNDING = 1.5 / UNITS_IN_DEGREE;

/** The same meridian, within ±180°. @param {number} longitude */
export function wrap(longitude) {
  return Math.abs(longitude) <= 180 ? longitude : ((((longitude + 180) % 360) + 360) % 360) - 180;
}

export class PlaceIndex {
  /** @param {IndexFile} file */
  constructor(file) {
    this.columns = file;
    this.count = file.west.length;
    /** The edges of each place, in degrees. A box may reach beyond the antimeridian. */
    this.west = new Float64Array(this.count);
    this.south = new Float64Array(this.count);
    this.east = new Float64Array(this.count);
    this.north = new Float64Array(this.count);
    /** For each place, the first place that has the very same geometry. */
    this.shapeAt = new Int32Array(this.count);
    for (let position = 0, west = 0, south = 0; position < this.count; position++) {
      west += file.west[position];
      south += file.south[position];
      this.west[position] = west / UNITS_IN_DEGREE;
      this.south[position] = south / UNITS_IN_DEGREE;
      this.east[position] = (west + file.width[position]) / UNITS_IN_DEGREE;
      this.north[position] = (south + file.height[position]) / UNITS_IN_DEGREE;
      this.shapeAt[position] = file.sameShape[position] ? this.shapeAt[position - 1] : position;
    }
  }

  /** @param {number} position */
  isMap(position) {
    return this.columns.kinds[this.columns.kind[position]][1] === "georeference";
  }

  /**
   * The box around some places.
   * @param {number[]} positions
   * @returns {Box}
   */
  around(positions) {
    let [west, south, east, north] = [Infinity, Infinity, -Infinity, -Infinity];
    for (const position of positions) {
      west = Math.min(west, this.west[position]);
      south = Math.min(south, this.south[position]);
      east = Math.max(east, this.east[position]);
      north = Math.max(north, this.north[position]);
    }
    return [west, south, east, north];
  }

  /**
   * Whether a place is wholly in a box or wholly out of it. If its own box does not tell, its geometry must.
   * @param {number} position
   * @param {Box} box
   * @returns {"in" | "out" | "unsure"}
   */
  locate(position, box) {
    const south = this.south[position] - ROUNDING;
    const north = this.north[position] + ROUNDING;
    if (north < box[1] || south > box[3]) return "out";
    const isLevel = south >= box[1] && north <= box[3];
    if (isLevel && box[2] - box[0] >= 360) return "in";
    let isNear = false;
    for (let turn = -360; turn <= 360; turn += 360) {
      const west = this.west[position] + turn - ROUNDING;
      const east = this.east[position] + turn + ROUNDING;
      if (isLevel && west >= box[0] && east <= box[2]) return "in";
      isNear ||= east >= box[0] && west <= box[2];
    }
    return isNear ? "unsure" : "out";
  }

  /**
   * How badly each place fits a box, as `search/extent.rs` measures it: the Hausdorff distance between the two boxes.
   * Without a box, the smallest place fits best.
   * @param {Box | undefined} box
   * @returns {(position: number) => number}
   */
  misfitTo(box) {
    const { west, south, east, north } = this;
    const squeezeAt = (/** @type {number} */ latitude) => Math.cos((latitude * Math.PI) / 180);
    if (!box) return (at) => Math.hypot((east[at] - west[at]) * squeezeAt((south[at] + north[at]) / 2), north[at] - south[at]) / 2;
    const [x, y, width, height] = [(box[0] + box[2]) / 2, (box[1] + box[3]) / 2, box[2] - box[0], box[3] - box[1]];
    const squeeze = squeezeAt(y);
    const reach = (/** @type {number} */ across, /** @type {number} */ along) => Math.sqrt((Math.max(across, 0) * squeeze) ** 2 + Math.max(along, 0) ** 2);
    return (at) => {
      const across = Math.abs(wrap((west[at] + east[at]) / 2 - x));
      const along = Math.abs((south[at] + north[at]) / 2 - y);
      const wider = (east[at] - west[at] - width) / 2;
      const taller = (north[at] - south[at] - height) / 2;
      return Math.max(reach(across + wider, along + taller), reach(across - wider, along - taller));
    };
  }
}
