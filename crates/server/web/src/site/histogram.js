// How dates are spread over the years. This does in the browser what `search/histogram.rs` does on the server.

/** @import { Histogram } from "../timeline.js" */
/** @import { PlaceIndex } from "./index.js" */

const MOST_BARS = 40;
/** A year that is within this many years of the bulk of the dates is never a stray. */
const LEAST_REACH = 100;

/**
 * The first and the last year that are not strays. A stray is further from the middle four fifths of the dates than
 * those are wide.
 * @param {Float64Array} starts
 * @param {Float64Array} ends
 */
function spanWithoutStrays(starts, ends) {
  const tenth = Math.floor(starts.length / 10);
  const bulkStart = starts.slice().sort()[tenth];
  const bulkEnd = ends.slice().sort()[ends.length - 1 - tenth];
  const reach = Math.max(bulkEnd - bulkStart, LEAST_REACH);
  let [first, last] = [Infinity, -Infinity];
  for (const years of [starts, ends]) {
    for (const year of years) {
      if (year < bulkStart - reach || year > bulkEnd + reach) continue;
      first = Math.min(first, year);
      last = Math.max(last, year);
    }
  }
  return [first, last];
}

/**
 * @param {PlaceIndex} index
 * @param {number[]} positions
 * @returns {Histogram}
 */
export function histogramOf({ columns: { start, duration } }, positions) {
  const dated = positions.filter((position) => start[position] !== 0);
  if (dated.length === 0) return { start: 0, step: 1, bars: [], strays: [false, false] };
  const starts = new Float64Array(dated).map((position) => Math.floor(start[position] / 10_000));
  const ends = new Float64Array(dated).map((position) => Math.floor((start[position] + duration[position]) / 10_000));
  const [first, last] = spanWithoutStrays(starts, ends);

  const barCount = (/** @type {number} */ step) => Math.floor(last / step) - Math.floor(first / step) + 1;
  const steps = Array.from({ length: 18 }, (_, power) => [1, 2, 5].map((digit) => digit * 10 ** power)).flat();
  const step = steps.find((years) => barCount(years) <= MOST_BARS) ?? Number.MAX_VALUE;
  const barOf = (/** @type {number} */ year) => Math.floor(Math.min(Math.max(year, first), last) / step) - Math.floor(first / step);
  const bars = Array(barCount(step)).fill(0);
  starts.forEach((year, index) => {
    for (let bar = barOf(year); bar <= barOf(ends[index]); bar++) bars[bar]++;
  });
  const strays = [starts.some((year) => year < first), ends.some((year) => year > last)];
  return { start: Math.floor(first / step) * step, step, bars, strays };
}
