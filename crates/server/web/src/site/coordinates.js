// Coordinates as a reader types them: "42.36, -71.06", or "33°51′S 151°12′E".

import { say } from "../language.js";

const NUMBER = String.raw`\d+(?:\.\d+)?`;
const ANGLE = String.raw`([+-]?)(${NUMBER})(?:\s*°(?:\s*(${NUMBER})\s*'(?:\s*(${NUMBER})\s*")?)?)?`;
const LETTER_AFTER = new RegExp(String.raw`^${ANGLE}\s*([NSEW]?)(?:\s*[,;/]\s*|\s+|(?<=[NSEW]))${ANGLE}\s*([NSEW]?)$`);
/** A hemisphere that stands before its angle, as in "N 42.36 W 71.06". */
const LETTERS_BEFORE = /^([NSEW])\s*([^NSEW]+?)[\s,;/]*([NSEW])\s*([^NSEW]+)$/;

/** @param {(string | undefined)[]} parts The groups of one angle, and its hemisphere. */
function degreesOf([sign, degrees, minutes = "0", seconds = "0", letter]) {
  if (Number(minutes) >= 60 || Number(seconds) >= 60) return NaN;
  return (Number(degrees) + Number(minutes) / 60 + Number(seconds) / 3600) * (sign === "-" || letter === "S" || letter === "W" ? -1 : 1);
}

/**
 * Latitude comes first, unless letters say otherwise.
 * @param {string} text
 * @returns {{position?: GeoJSON.Position, problem?: string}} Neither, if the text is no attempt at coordinates.
 */
export function readCoordinates(text) {
  const plain = text.trim().toUpperCase().replace(/[′’]/g, "'").replace(/[″”]|''/g, '"').replaceAll("º", "°").replaceAll("−", "-");
  const found = LETTER_AFTER.exec(plain.replace(LETTERS_BEFORE, "$2$1 $4$3"));
  // Two whole numbers are more likely years or a shelfmark.
  if (!found || !/[.°NSEW]/.test(plain)) return plain.includes("°") ? { problem: say("offEarth") } : {};
  const [first, second] = [found.slice(1, 6), found.slice(6)];
  const isLongitudeFirst = /[EW]/.test(first[4]) || /[NS]/.test(second[4]);
  const [latitude, longitude] = (isLongitudeFirst ? [second, first] : [first, second]).map(degreesOf);
  const hasOneAxis = /^([NS]{2}|[EW]{2})$/.test(first[4] + second[4]);
  if (Math.abs(latitude) <= 90 && Math.abs(longitude) <= 180 && !hasOneAxis) return { position: [longitude, latitude] };
  return { problem: say(Math.abs(latitude) <= 180 && Math.abs(longitude) <= 90 && !hasOneAxis ? "swapped" : "offEarth") };
}
