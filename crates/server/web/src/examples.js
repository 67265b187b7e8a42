// The named queries as examples, with values from the loaded data so that each has an answer.

import { ask } from "./requests.js";

/** @import { Row } from "./table.js" */
/** @typedef {{name: string, summary: string, query: string}} Example */
/** @typedef {Record<string, string | number>} Values By the name of the parameter. */
/** @typedef {Record<string, Values>} Found By the name of the query. */

/** Enough rows to choose well from, and few enough to be quick in any store. */
const SAMPLE = 200;
/** Degrees around a place. */
const MARGIN = 0.3;
const PLACE = "?resource geo:hasGeometry ?place . ?place geo:asWKT ?wkt .";
const IN_DEGREES = "geof:transform(?wkt, <http://www.opengis.net/def/crs/OGC/1.3/CRS84>)";
const BOUNDS = `BIND(${IN_DEGREES} AS ?shape) BIND(geof:minX(?shape) AS ?west) BIND(geof:minY(?shape) AS ?south)
  BIND(geof:maxX(?shape) AS ?east) BIND(geof:maxY(?shape) AS ?north) FILTER BOUND(?west)`;
const MIDDLE = `BIND(geof:centroid(${IN_DEGREES}) AS ?middle)
  BIND(ROUND(geof:minX(?middle) * 10000) / 10000 AS ?x) BIND(ROUND(geof:minY(?middle) * 10000) / 10000 AS ?y)
  BIND(STRDT(CONCAT("POINT(", STR(?x), " ", STR(?y), ")"), geo:wktLiteral) AS ?point)`;

/**
 * @param {string} query
 * @returns {Promise<{boolean?: boolean, results?: {bindings: Row[]}}>}
 */
async function answer(query) {
  const headers = { accept: "application/sparql-results+json" };
  return (await ask("sparql", { method: "POST", headers, body: new URLSearchParams({ query }) })).json();
}

/**
 * @param {string} query
 * @returns {Promise<Record<string, string>[]>}
 */
async function rows(query) {
  const { results } = await answer(query);
  const plain = (/** @type {Row} */ row) => Object.entries(row).map(([name, term]) => [name, term?.value]);
  return (results?.bindings ?? []).map((row) => Object.fromEntries(plain(row)));
}

/**
 * A box of round numbers with room around a row's bounds.
 * @param {Record<string, string>} row
 */
function boxNear({ west, south, east, north }) {
  const down = (/** @type {number} */ value, /** @type {number} */ limit) => Math.max(Math.floor((value - MARGIN) * 10) / 10, -limit);
  return [down(+west, 180), down(+south, 90), -down(-east, 180), -down(-north, 90)];
}

/**
 * Of the small places, the one with most others around it.
 * @param {Record<string, string>[]} places Rows with bounds.
 */
function busiest(places) {
  const scored = places.map((place) => {
    const [west, south, east, north] = boxNear(place);
    const inside = places.filter((it) => +it.west >= west && +it.east <= east && +it.south >= south && +it.north <= north);
    return { place, score: inside.length / Math.max(east - west, north - south, 1) };
  });
  return scored.sort((a, b) => b.score - a.score).at(0)?.place;
}

/** @returns {Promise<Found>} */
async function aroundAPlace() {
  const place = busiest(await rows(`SELECT ?west ?south ?east ?north ?x ?y ?km {
    { SELECT ?wkt { ${PLACE} } LIMIT ${SAMPLE} } ${BOUNDS} ${MIDDLE}
    BIND(geof:distance(?wkt, ?point, uom:kilometre) AS ?km) FILTER BOUND(?km) }`));
  if (!place) return {};
  const [point, box] = [`${place.x},${place.y}`, boxNear(place).join()];
  // The middle of a route or a ring may be far from it.
  const radius = 10 + 10 * Math.round(Number(place.km) / 10);
  return { "in-box": { box }, near: { point, radius }, nearest: { point }, within: { area: box } };
}

/** @returns {Promise<Found>} */
async function aroundADate() {
  const place = busiest(await rows(`SELECT ?west ?south ?east ?north ?start {
    { SELECT ?wkt ?start {
        ${PLACE}
        OPTIONAL { ?resource schema:startDate ?own ; schema:endDate [] }
        OPTIONAL { ?place pg:canvas [ schema:startDate ?shown ; pg:dateText [] ] }
        OPTIONAL { ?place pg:manifest [ schema:startDate ?inherited ; pg:dateText [] ] }
        BIND(YEAR(COALESCE(?own, ?shown, ?inherited)) AS ?start) FILTER BOUND(?start)
      } LIMIT ${SAMPLE} } ${BOUNDS} }`));
  if (!place) return {};
  const century = Math.floor(Number(place.start) / 100) * 100;
  const [from, to] = [century, century + 99].map((year) => `${year < 0 ? "-" : ""}${String(Math.abs(year)).padStart(4, "0")}`);
  return { "by-place-and-date": { area: boxNear(place).join(), from, to } };
}

/** @returns {Promise<Found>} */
async function aWord() {
  const labels = await rows(`SELECT ?label {
    ${PLACE}
    OPTIONAL { ?place pg:manifest/rdfs:label ?title } OPTIONAL { ?resource rdfs:label ?name } OPTIONAL { ?place rdfs:label ?own }
    BIND(COALESCE(?title, ?name, ?own) AS ?label) FILTER BOUND(?label)
  } LIMIT ${SAMPLE}`);
  const texts = new Set(labels.map(({ label }) => label.toLowerCase()));
  /** @type {Map<string, number>} */
  const counts = new Map();
  for (const text of texts) {
    for (const word of new Set(text.match(/[\p{L}\p{N}][\p{L}\p{M}\p{N}]*/gu))) counts.set(word, (counts.get(word) ?? 0) + 1);
  }
  // A word that several labels share, but neither a short one nor one that most of them have.
  const score = (/** @type {[string, number]} */ [word, count]) =>
    /^\D{5,30}$/.test(word) ? (count > texts.size / 4 ? 1 : 1 + count) : -Math.abs(word.length - 5);
  const [text] = [...counts].sort((a, b) => score(b) - score(a)).at(0) ?? [];
  return text ? { "by-label": { text } } : {};
}

/** @returns {Promise<Found>} */
async function onAMap() {
  const [map] = await rows(`SELECT ?x ?y {
    { SELECT ?wkt { ?place geo:hasMetricSpatialResolution [] ; pg:annotation [] . ${PLACE} } LIMIT 20 }
    ${MIDDLE} FILTER geof:sfIntersects(?wkt, ?point) } LIMIT 1`);
  return map ? { "maps-at-point": { point: `${map.x},${map.y}` } } : {};
}

/** @returns {Promise<Found>} */
async function aLayer() {
  const properties = await rows(`SELECT ?name {
    ${PLACE} FILTER NOT EXISTS { ?place pg:source ?kind FILTER(?kind != "geojson") }
    OPTIONAL { ?resource ?name ?value FILTER(?name = rdfs:label || REGEX(STR(?name), "^urn:placegraph:property:.*(name|title)", "i")) }
  } LIMIT 20`);
  const names = properties.flatMap(({ name }) => name ?? []).sort();
  return properties.length > 0 ? { "counts-by-region": { name: names[0] ?? "rdfs:label" } } : {};
}

/** @returns {Promise<Found>} */
async function aCollection() {
  const ofCollection = "?whole a iiif_prezi:Collection . ?resource dcterms:isPartOf ?whole .";
  const ofManifest = "?place pg:manifest ?whole FILTER(?resource = ?whole || EXISTS { ?resource dcterms:isPartOf ?whole })";
  for (const part of [ofCollection, ofManifest]) {
    const [whole] = await rows(`SELECT ?whole (COUNT(*) AS ?places) {
      { SELECT ?whole { ${PLACE} ${part} FILTER isIRI(?whole) } LIMIT ${SAMPLE} }
    } GROUP BY ?whole ORDER BY DESC(?places) LIMIT 1`);
    if (whole) return { "collection-places": { collection: `<${whole.whole}>` } };
  }
  return {};
}

/** @type {[() => Promise<Found>, ...string[]][]} Each with the queries that it finds values for. */
const FINDERS = [
  [aroundAPlace, "in-box", "near", "nearest", "within"],
  [aroundADate, "by-place-and-date"],
  [aWord, "by-label"],
  [onAMap, "maps-at-point"],
  [aLayer, "counts-by-region"],
  [aCollection, "collection-places"],
];

/**
 * @param {Found} found
 * @returns {Promise<Example[]>}
 */
async function written(found) {
  const pairs = Object.entries(found).flatMap(([query, values]) =>
    Object.entries(values).map(([name, value]) => [`${query}.${name}`, String(value)]),
  );
  return (await ask(`page/queries?${new URLSearchParams(pairs)}`)).json();
}

/**
 * Asks only whether its pattern matches, which spares the grouping and sorting.
 * @param {Example} example
 */
async function hasRows({ query }) {
  const code = query.replace(/^#.*/gm, "");
  return (await answer(`ASK ${code.slice(code.indexOf("{"), code.lastIndexOf("}") + 1)}`)).boolean;
}

/**
 * Gives the examples that have an answer, in their order. One query runs at a time, so that others' have room.
 * @param {(error: unknown) => void} onFailure For an example that could not be tried. The rest still are.
 */
export async function* suitableExamples(onFailure) {
  for (const example of await written({})) {
    const [find, first] = FINDERS.find((finder) => finder.includes(example.name)) ?? [];
    try {
      if (!find && (await hasRows(example))) yield example;
      if (!find || first !== example.name) continue;
      const found = await find();
      yield* (await written(found)).filter(({ name }) => Object.hasOwn(found, name));
    } catch (error) {
      onFailure(error);
    }
  }
}
