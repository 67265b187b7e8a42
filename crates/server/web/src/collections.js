// The choices of the filter by Collection.

import { counted, element } from "./element.js";
import { forReader } from "./place.js";
import { askJson } from "./requests.js";

/** @import { Languages } from "./place.js" */

const LONGEST_OPTION = 60;

/** @param {HTMLElement & {value: string}} field */
export async function listCollections(field) {
  /** @type {{collections: {id: string, labels: Languages, count: number}[], total: number}} */
  const { collections, total } = await askJson("page/collections");
  const options = collections.map(({ id, labels, count }) => {
    const name = forReader(null, labels).text || id;
    const short = name.length > LONGEST_OPTION ? `${name.slice(0, LONGEST_OPTION)}…` : name;
    return element("option", { value: id, title: id }, `${short} (${count.toLocaleString("en")})`);
  });
  options.sort((a, b) => a.text.localeCompare(b.text));
  const rest = total - options.length;
  if (rest > 0) options.push(element("option", { disabled: true }, `${counted(rest, "smaller one")} not listed`));
  const { value } = field;
  field.replaceChildren(field.children[0], ...options);
  offerCollection(field, value);
  field.value = value;
}

/**
 * A URL may name a Collection before the list of them has come, or one that is not in it.
 * @param {HTMLElement} field
 * @param {string | null} id
 */
export function offerCollection(field, id) {
  const isListed = [...field.querySelectorAll("option")].some(({ value }) => value === (id ?? ""));
  if (id && !isListed) field.append(element("option", { value: id }, id));
  if (field.parentElement) field.parentElement.hidden = field.children.length < 2;
}
