// The SPARQL tab: an editor with examples, and the answer as a table, on the map and as a file.
//
// The address holds the query that was run as `query`, and the editor's text as `draft` if it has changed since.

import { advance, readAddress, writeAddress } from "./address.js";
import { addCompletion } from "./completion.js";
import { saveButton } from "./download.js";
import { createEditor, pointAt } from "./editor.js";
import { byId, counted, element } from "./element.js";
import { suitableExamples } from "./examples.js";
import { messageNodes } from "./findings.js";
import { ask, Latest } from "./requests.js";
import { parseWhole, Result } from "./result.js";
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
/** @type {Download} */
const AS_GEOJSON = ["GeoJSON", "geojson", "geojson"];
const MOST_DRAWN = 5000;
const MOST_DRAWN_BYTES = 24 << 20;
const MOST_CHARACTERS = 200_000;
/** How long typing must pause before the text is written to the address, in milliseconds. */
const TYPING_PAUSE = 400;

export class Query {
  #map;
  #editor;
  #running = new Latest(byId("query-problem"));
  #typing = 0;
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
    this.#editor.on("change", (_, { origin }) => {
      this.#nameExample();
      clearTimeout(this.#typing);
      if (origin !== "setValue") this.#typing = setTimeout(() => this.#keepDraft(), TYPING_PAUSE);
    });
    this.#editor.on("blur", () => this.#keepDraft());
    byId("run").onclick = () => this.#run();
    byId("stop").onclick = () => {
      this.leave();
      byId("run").focus();
    };
    const menu = /** @type {HTMLSelectElement} */ (byId("examples"));
    menu.onchange = () => {
      const example = this.#examples.find(({ name }) => name === menu.value);
      if (!example) return;
      this.#keepDraft();
      advance({ query: example.query, draft: "" });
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
    const query = readAddress().get("query") ?? "";
    const text = readAddress().get("draft") ?? (query || FIRST_QUERY);
    if (text !== this.#editor.getValue()) this.#editor.setValue(text);
    if (query !== this.#answered) await this.#show(query);
  }

  #keepDraft() {
    const text = this.#editor.getValue();
    if (!byId("query").hidden) writeAddress({ draft: text === (readAddress().get("query") ?? FIRST_QUERY) ? "" : text });
  }

  leave() {
    clearTimeout(this.#typing);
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
    // On a phone, they are below the editor and out of sight.
    byId(status ? "query-status" : "query-problem").scrollIntoView({ block: "nearest" });
  }

  #run() {
    const query = this.#editor.getValue();
    writeAddress({ draft: "" });
    advance({ query });
    return this.#show(query);
  }

  /** Runs a query and shows its answer, or shows nothing if it is empty. @param {string} query */
  async #show(query) {
    this.#answered = query;
    this.#running.cancel();
    for (const id of ["answer", "downloads", "hints"]) byId(id).replaceChildren();
    this.#map.present((this.#places = []));
    if (!query) return this.#conclude("");
    byId("query-status").textContent = "Running…";
    byId("stop").hidden = false;
    return this.#running.run(
      async (signal) => this.#conclude(await this.#answer(query, signal)),
      (message) => {
        const [, line, column] = /line (\d+),? column (\d+)/.exec(message) ?? [];
        if (line && query === this.#editor.getValue()) pointAt(this.#editor, Number(line), Number(column));
        byId("query-problem").replaceChildren(...messageNodes(message));
        this.#conclude("");
      },
    );
  }

  /**
   * @param {string} query
   * @param {AbortSignal} signal
   * @returns {Promise<string>} What there is to say of it.
   */
  async #answer(query, signal) {
    const showHints = (/** @type {string[]} */ hints) => byId("hints").replaceChildren(...hints.map((hint) => element("li", {}, ...messageNodes(hint))));
    const result = await Result.of(query, signal, showHints);
    signal.throwIfAborted();
    const { text, isGraph } = result;
    if (!result.isWhole) {
      this.#offer(result);
      return "Too large to show here. Save it, or ask for less with LIMIT.";
    }
    if (isGraph) {
      this.#offer(result);
      byId("answer").append(element("pre", {}, text.slice(0, MOST_CHARACTERS)));
      if (text.length > MOST_CHARACTERS) return "The start of the graph. Save it to have it all.";
      return text.trim() ? "A graph" : "An empty graph";
    }

    /** @type {{head: {vars: string[]}, boolean?: boolean, results?: {bindings: Row[]}}} */
    const { head, boolean, results } = parseWhole(text);
    this.#offer(result);
    if (!results) return boolean ? "Yes" : "No";
    const rows = results.bindings;
    if (rows.length > 0) byId("answer").append(table(head.vars, rows));
    return result.hasGeometries ? `${counted(rows.length, "row")}, ${await this.#draw(result, signal)}` : counted(rows.length, "row");
  }

  /**
   * The server makes the GeoJSON, since it knows every kind of geometry literal and reference system.
   * @param {Result} result
   * @param {AbortSignal} signal
   */
  async #draw(result, signal) {
    const file = await result.as("geojson", signal);
    if (file.size > MOST_DRAWN_BYTES) return "too large for the map";
    /** @type {GeoJSON.FeatureCollection} */
    const { features } = parseWhole(await file.text());
    signal.throwIfAborted();
    const located = features.filter(({ geometry }) => geometry);
    this.#places = located.slice(0, MOST_DRAWN).map(({ geometry, properties }) => {
      const row = properties ?? {};
      const label = Object.values(row).find((value) => typeof value === "string" && !/^(https?|urn):/.test(value));
      return { type: "Feature", geometry, properties: { row, label } };
    });
    this.#map.present(this.#places);
    return `${located.length > MOST_DRAWN ? "the first " : ""}${this.#places.length.toLocaleString("en")} on the map`;
  }

  /** @param {Result} result */
  #offer(result) {
    const downloads = result.isGraph ? FOR_GRAPHS : result.hasGeometries ? [...FOR_ROWS, AS_GEOJSON] : FOR_ROWS;
    const buttons = downloads.map(([name, format, extension]) => saveButton(name, `results.${extension}`, () => result.as(format), byId("query-problem")));
    byId("downloads").replaceChildren("Save as", ...buttons);
  }
}
