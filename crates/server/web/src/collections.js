// The choices of the filter by Collection.

import { element } from "./element.js";
import { language, numberInWords, say } from "./language.js";
import { forReader } from "./place.js";

/** @import { Named } from "./source.js" */

const LONGEST_NAME = 60;

/** The last part of an id that says anything, such as "maps" of ".../maps/collection.json". @param {string} id */
function endOf(id) {
  const parts = id.replace(/\.json(ld)?$/, "").split(/[/?#=]/).filter((part) => part && !/^(collection|manifest|index)$/i.test(part));
  return (parts.at(-1) ?? id).slice(-24);
}

/** @param {Named} collection */
function titleOf({ labels }) {
  const title = forReader(null, labels).text || say("untitled");
  return title.length > LONGEST_NAME ? `${title.slice(0, LONGEST_NAME)}…` : title;
}

/**
 * @param {HTMLElement & {value: string}} field
 * @param {{collections: (Named & {count: number})[], total: number}} held
 */
export function listCollections(field, { collections, total }) {
  const titles = collections.map(titleOf);
  const seen = new Set();
  const options = collections.map(({ id, count }, index) => {
    // Collections of one title are told apart by their ids, and failing that by a number.
    const title = titles[index];
    const isShared = title === say("untitled") || titles.indexOf(title) !== titles.lastIndexOf(title);
    const plain = isShared ? `${title} · ${endOf(id)}` : title;
    let name = plain;
    for (let number = 2; seen.has(name); number++) name = `${plain} · ${number}`;
    seen.add(name);
    return element("option", { value: id, title: id }, `${name} (${numberInWords(count)})`);
  });
  options.sort((a, b) => a.text.localeCompare(b.text, language));
  const rest = total - options.length;
  if (rest > 0) options.push(element("option", { disabled: true }, say("smallerCollections", { n: rest })));
  const { value } = field;
  field.replaceChildren(field.children[0], ...options);
  offerCollection(field, value);
  field.value = value;
}

/**
 * A URL may name a Collection before the list of them has come, or one that is not in it.
 * @param {HTMLElement} field
 * @param {string} id
 */
export function offerCollection(field, id) {
  const isListed = [...field.querySelectorAll("option")].some(({ value }) => value === id);
  if (!isListed) field.append(element("option", { value: id, title: id }, endOf(id)));
  if (field.parentElement) field.parentElement.hidden = field.children.length < 2;
}
