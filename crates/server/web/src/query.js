// The SPARQL tab: an editor with examples, and the answer as a table, on the map and as a file.

import { readAddress, writeAddress } from "./address.js";
import { addCompletion } from "./completion.js";
import { saveFile } from "./download.js";
import { createEditor, pointAt } from "./editor.js";
import { byId, counted, element } from "./element.js";
import { suitableExamples } from "./examples.js";
import { ask, Latest } from "./requests.js";
import { table } from "./table.js";

/** @import { Example } from "./examples.js" */
/** @import { PlaceMap } from "./map.js" */
/** @import { Place } from "./place.js" */
/** @import { Row } from "./table.js" */
/** @typedef {[name: string, format: string, extension: string]} Download */

const FIRST_QUERY = `# Common prefixes are declared already.
SELECT ?title ?resource ?wkt {
  ?resource geo:hasGeometry ?place .
  ?place geo:asWKT ?wkt .
  OPTIONAL { ?place pg:manifest/rdfs:label ?title }
}
LIMIT 100
`;
/** @type {Download[]} */
const FOR_ROWS = [["CSV", "csv", "csv"], ["TSV", "tsv", "tsv"], ["JSON", "json", "json"], ["XML", "xml", "xml"]];
/** @type {Download[]} */
const FOR_GRAPHS = [["Turtle", "turtle", "ttl"], ["N-Triples", "ntriples", "nt"], ["JSON-LD", "jsonld", "jsonld"]];
const MOST_BYTES = 24 << 20;
const MOST_DRAWN = 5000;
const MOST_CHARACTERS = 200_000;
const CUT_OFF = "The answer was cut off, probably at the server's limit on time or size. Ask for less with LIMIT.";

/**
 * @param {string} query
 * @param {string} accept
 * @param {AbortSignal} signal
 * @param {Record<string, string>} others
 */
function send(query, accept, signal, others = {}) {
  return ask("sparql", { method: "POST", headers: { accept }, body: new URLSearchParams({ query, ...others }), signal });
}

/**
 * @param {Response} response
 * @returns {Promise<string | null>} Null if it is more than a page should hold.
 */
async function textOf(response) {
  const reader = /** @type {ReadableStream<Uint8Array>} */ (response.body).getReader();
  const decoder = new TextDecoder();
  for (let text = "", size = 0; size <= MOST_BYTES; ) {
    const { value } = await reader.read().catch(() => Promise.reject(new Error(CUT_OFF)));
    text += decoder.decode(value, { stream: Boolean(value) });
    if (!value) return text;
    size += value.length;
  }
  await reader.cancel();
  return null;
}

/** @param {string} text */
function parseWhole(text) {
  try {
    return JSON.parse(text);
  } catch {
    throw new Error(CUT_OFF);
  }
}

export class Query {
  #map;
  #editor;
  #running = new Latest(byId("query-problem"));
  #saving = new Latest(byId("query-problem"));
  /** @type {Example[]} */
  #examples = [];
  /** @type {Place[]} */
  #places = [];
  /** The query whose answer is shown. */
  #answered = "";

  /** @param {PlaceMap} map */
  constructor(map) {
    this.#map = map;
    const options = { value: FIRST_QUERY, mode: "sparql", lineWrapping: true, screenReaderLabel: "SPARQL query" };
    this.#editor = createEditor(byId("query-editor"), options, () => this.#run());
    this.#editor.on("change", () => this.#nameExample());
    byId("run").onclick = () => this.#run();
    byId("stop").onclick = () => {
      this.leave();
      byId("run").focus();
    };
    const menu = /** @type {HTMLSelectElement} */ (byId("examples"));
    menu.onchange = () => {
      const example = this.#examples.find(({ name }) => name === menu.value);
      if (!example) return;
      this.#editor.setValue(example.query);
      this.#run();
    };
    this.#editor.getInputField().setAttribute("aria-describedby", "query-keys");
    new Latest(byId("editor-problem")).run(async () => {
      await Promise.all([this.#listExamples(menu), this.#prepareCompletion()]);
    });
  }

  async #prepareCompletion() {
    addCompletion(this.#editor, await (await ask("page/terms")).json(), byId("suggestions"));
    byId("query-keys").hidden = false;
  }

  /** @param {HTMLSelectElement} menu */
  async #listExamples(menu) {
    /** @type {unknown[]} */
    const failures = [];
    try {
      for await (const example of suitableExamples((error) => failures.push(error))) {
        this.#examples.push(example);
        menu.append(element("option", {}, example.name));
        this.#nameExample();
      }
    } finally {
      menu.ariaBusy = "false";
    }
    if (failures[0] instanceof Error) throw new Error(`Some examples are missing. ${failures[0].message}`);
  }

  async enter() {
    this.#editor.refresh();
    this.#map.present(this.#places);
    const query = readAddress().get("query");
    if (!query || query === this.#answered) return;
    this.#editor.setValue(query);
    await this.#run();
  }

  leave() {
    this.#running.cancel();
    if (!byId("stop").hidden) this.#conclude("Stopped");
  }

  #nameExample() {
    const text = this.#editor.getValue();
    const example = this.#examples.find(({ query }) => query === text);
    /** @type {HTMLSelectElement} */ (byId("examples")).value = example?.name ?? "";
    byId("example-summary").textContent = example?.summary ?? "";
  }

  /** @param {string} status */
  #conclude(status) {
    byId("query-status").textContent = status;
    byId("stop").hidden = true;
  }

  #run() {
    const query = (this.#answered = this.#editor.getValue());
    writeAddress({ query });
    for (const id of ["answer", "downloads", "hints"]) byId(id).replaceChildren();
    this.#map.present((this.#places = []));
    byId("query-status").textContent = "Running…";
    byId("stop").hidden = false;
    return this.#running.run(
      async (signal) => this.#conclude(await this.#answer(query, signal)),
      (message) => {
        this.#conclude("");
        const [, line, column] = /line (\d+),? column (\d+)/.exec(message) ?? [];
        if (line) pointAt(this.#editor, Number(line), Number(column));
      },
    );
  }

  /**
   * @param {string} query
   * @param {AbortSignal} signal
   * @returns {Promise<string>} What there is to say of it.
   */
  async #answer(query, signal) {
    const response = await send(query, "application/sparql-results+json, text/turtle;q=0.9", signal);
    const hints = response.headers.get("placegraph-hint")?.split(", ") ?? [];
    byId("hints").replaceChildren(...hints.map((hint) => element("li", {}, decodeURIComponent(hint))));
    const isGraph = response.headers.get("content-type")?.includes("turtle");
    const text = await textOf(response);
    this.#offer(query, isGraph ? FOR_GRAPHS : FOR_ROWS);
    if (text === null) return "Too large to show here. Save it, or ask for less with LIMIT.";
    if (isGraph) {
      byId("answer").append(element("pre", {}, text.slice(0, MOST_CHARACTERS)));
      if (text.length > MOST_CHARACTERS) return "The start of the graph. Save it to have it all.";
      return text.trim() ? "A graph" : "An empty graph";
    }

    /** @type {{head: {vars: string[]}, boolean?: boolean, results?: {bindings: Row[]}}} */
    const { head, boolean, results } = parseWhole(text);
    if (!results) return boolean ? "Yes" : "No";
    const rows = results.bindings;
    if (rows.length > 0) byId("answer").append(table(head.vars, rows));
    const isGeometry = (/** @type {Row[string]} */ term) => /#(wkt|geoJSON|gml|kml)Literal$/.test(term?.datatype ?? "");
    if (!rows.some((row) => Object.values(row).some(isGeometry))) return counted(rows.length, "row");
    this.#offer(query, [...FOR_ROWS, ["GeoJSON", "geojson", "geojson"]]);
    return `${counted(rows.length, "row")}, ${await this.#draw(query, signal)}`;
  }

  /**
   * Asks again for GeoJSON, since the server knows every kind of geometry literal and reference system.
   * @param {string} query
   * @param {AbortSignal} signal
   */
  async #draw(query, signal) {
    const text = await textOf(await send(query, "application/geo+json", signal));
    if (text === null) return "too large for the map";
    /** @type {GeoJSON.FeatureCollection} */
    const { features } = parseWhole(text);
    const located = features.filter(({ geometry }) => geometry);
    this.#places = located.slice(0, MOST_DRAWN).map(({ geometry, properties }) => {
      const row = properties ?? {};
      const label = Object.values(row).find((value) => typeof value === "string" && !/^(https?|urn):/.test(value));
      return { type: "Feature", geometry, properties: { row, label } };
    });
    this.#map.present(this.#places);
    return `${located.length > MOST_DRAWN ? "the first " : ""}${this.#places.length.toLocaleString("en")} on the map`;
  }

  /**
   * @param {string} query
   * @param {Download[]} downloads
   */
  #offer(query, downloads) {
    const buttons = downloads.map(([name, format, extension]) => {
      const save = async (/** @type {AbortSignal} */ signal) => {
        const response = await send(query, "*/*", signal, { format });
        saveFile(await response.blob().catch(() => Promise.reject(new Error(CUT_OFF))), `results.${extension}`);
      };
      return element("button", { className: "link", onclick: () => this.#saving.run(save) }, name);
    });
    byId("downloads").replaceChildren("Save as", ...buttons);
  }
}
