// The period that a reader asks for. A day is a number such as 19310501, so that days compare as numbers do.

import { say } from "./language.js";

/**
 * The first and the last day of a year, a month or a day, as `--from` takes them.
 * @param {string} text
 * @param {"from" | "to"} field
 */
function daysOf(text, field) {
  const [, year, month, day] = (/^(-?\d{1,4})(?:-(\d\d?)(?:-(\d\d?))?)?$/.exec(text) ?? []).map((part) => part && Number(part));
  const monthEnd = new Date(0);
  monthEnd.setUTCFullYear(Number(year), Number(month), 0);
  const isWithin = (/** @type {unknown} */ part, /** @type {number} */ most) => typeof part !== "number" || (part >= 1 && part <= most);
  if (typeof year !== "number" || !isWithin(month, 12) || !isWithin(day, monthEnd.getUTCDate())) {
    throw new Error(say("notADate", { field: say(field) }));
  }
  return { first: year * 10_000 + (month || 1) * 100 + (day || 1), last: year * 10_000 + (month || 12) * 100 + (day || 31) };
}

/**
 * Throws an error for the reader if the texts make no period.
 * @param {{from?: string, to?: string}} ends Either may be empty.
 */
export function periodOf({ from, to }) {
  const first = from ? daysOf(from, "from").first : -Infinity;
  const last = to ? daysOf(to, "to").last : Infinity;
  if (first > last) throw new Error(say("reversedPeriod"));
  return { first, last };
}
