// Places as a IIIF Collection. This does in the browser what `search/output/collection.rs` does on the server.

import { webAddress } from "../element.js";

/** @import { Languages, Place } from "../place.js" */

const CONTEXTS = ["http://iiif.io/api/extension/navplace/context.json", "http://iiif.io/api/presentation/3/context.json"];
const ROLE_CONTEXT = { role: "http://schema.org/roleName" };
const ORIGIN_MARK = " (place of origin)";

/**
 * @param {Languages | undefined} labels
 * @param {string | null | undefined} label
 */
function languageMap(labels, label) {
  return labels ?? (label ? { none: [label] } : undefined);
}

/** A place of origin says so, since a viewer would take it for what the object shows. @param {Place[]} places */
function navPlaceOf(places) {
  const features = places.map(({ geometry, properties: { role, label, labels } }) => {
    const marked = { "@context": ROLE_CONTEXT, role, label: { none: [`${label?.replace(ORIGIN_MARK, "") ?? ""}${ORIGIN_MARK}`.trim()] } };
    const properties = role ? marked : { label: languageMap(labels, label) };
    return { type: "Feature", properties, geometry };
  });
  return { type: "FeatureCollection", features };
}

/** The Manifest or Collection that a viewer can open for a place. @param {Place} place */
function viewableOf({ properties: it }) {
  return it.type === "Collection"
    ? { id: it.resource, type: "Collection", label: languageMap(it.resourceLabels, it.resourceLabel) }
    : { id: it.manifest, type: "Manifest", label: languageMap(it.manifestLabels, it.manifestLabel) };
}

/** @param {Place[]} places They all have the same viewable. */
function itemOf(places) {
  const { id, type, label } = viewableOf(places[0]);
  const own = places.find(({ properties }) => properties.resource === id)?.properties;
  const picture = [own, ...places.map(({ properties }) => properties)].map((it) => webAddress(it?.thumbnail)).find(Boolean);
  const thumbnail = picture ? [{ id: picture, type: "Image" }] : undefined;
  return { id, type, label: label ?? { none: [id] }, navDate: own?.date ?? undefined, thumbnail, navPlace: navPlaceOf(places) };
}

/**
 * @param {Place[]} places
 * @param {string} id
 */
export function collectionOf(places, id) {
  /** The places by the id of their viewable, or by null if they have none. @type {Map<unknown, Place[]>} */
  const byItem = new Map();
  for (const place of places) {
    const item = viewableOf(place).id;
    const key = webAddress(item) && item;
    if (!byItem.get(key)?.push(place)) byItem.set(key, [place]);
  }
  const unlisted = byItem.get(null);
  byItem.delete(null);
  const items = [...byItem.values()].map(itemOf);
  return { "@context": CONTEXTS, id, type: "Collection", label: { en: ["Search results"] }, navPlace: unlisted && navPlaceOf(unlisted), items };
}
