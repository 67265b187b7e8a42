// The reader's language, and the page's words in it.

import { settings } from "./settings.js";
import { LANGUAGES, TRANSLATIONS } from "./translations.js";

/** @typedef {keyof typeof TRANSLATIONS} Key */

/** "pt" of "pt-BR". @param {string} tag */
export function primaryOf(tag) {
  return tag.toLowerCase().split("-")[0];
}

/** The languages in which labels and dates are wanted, the best first. */
export const wantedLanguages = [...(settings.language ? [settings.language] : []), ...navigator.languages];

/** The language of the page's own words. */
export const language = wantedLanguages.map(primaryOf).find((code) => LANGUAGES.includes(code)) ?? "en";

const plurals = new Intl.PluralRules(language);
const numbers = new Intl.NumberFormat(language);

/** @param {number} number */
export function numberInWords(number) {
  return numbers.format(number);
}

/**
 * A text of the table as a list of its pieces, with the values in their places.
 * @template {Node | string} Value
 * @param {Key} key
 * @param {Record<string, Value | number>} values
 * @returns {(Value | string)[]}
 */
export function phrase(key, values) {
  const [singular, plural = singular] = TRANSLATIONS[key][LANGUAGES.indexOf(language)].split("|");
  const form = typeof values.n === "number" && plurals.select(values.n) === "one" ? singular : plural;
  // Splitting at a group leaves the names of the values at the odd positions.
  return form.split(/\{(\w+)\}/).map((piece, index) => {
    const value = index % 2 ? values[piece] : piece;
    return typeof value === "number" ? numberInWords(value) : value;
  });
}

/**
 * @param {Key} key
 * @param {Record<string, string | number>} values
 */
export function say(key, values = {}) {
  return phrase(key, values).join("");
}

/** Translates each element of the HTML that names a text with `data-say`, `data-label` or `data-placeholder`. */
export function translatePage() {
  document.documentElement.lang = language;
  for (const [name, property] of Object.entries({ say: "textContent", label: "ariaLabel", placeholder: "placeholder" })) {
    for (const worded of document.querySelectorAll(`[data-${name}]`)) {
      Object.assign(worded, { [property]: say(/** @type {Key} */ (worded.getAttribute(`data-${name}`))) });
    }
  }
}
