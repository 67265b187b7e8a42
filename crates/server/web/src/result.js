// The result of one run of a query. Its table, its map and its files are all made from it, so they agree.

import { guardedCsv } from "./csv.js";
import { ask } from "./requests.js";

const MOST_BYTES = 24 << 20;
const CUT_OFF = "The answer was cut off, probably at the server's limit on time or size. Ask for less with LIMIT.";

/** @returns {never} */
function cutOff() {
  throw new Error(CUT_OFF);
}

/** @param {string} text */
export function parseWhole(text) {
  try {
    return JSON.parse(text);
  } catch {
    return cutOff();
  }
}

/**
 * @param {Response} response
 * @returns {Promise<{text: string, isWhole: boolean}>} Only the start, if it is more than a page should hold.
 */
async function textOf(response) {
  const reader = /** @type {ReadableStream<Uint8Array>} */ (response.body).getReader();
  const decoder = new TextDecoder();
  let text = "";
  for (let size = 0; size <= MOST_BYTES; ) {
    const { value } = await reader.read().catch(cutOff);
    text += decoder.decode(value, { stream: Boolean(value) });
    if (!value) return { text, isWhole: true };
    size += value.length;
  }
  await reader.cancel();
  return { text, isWhole: false };
}

export class Result {
  #query;

  /**
   * @param {string} query
   * @param {{text: string, isWhole: boolean}} body SPARQL results in JSON, or Turtle.
   * @param {boolean} isGraph
   */
  constructor(query, { text, isWhole }, isGraph) {
    this.#query = query;
    this.text = text;
    this.isWhole = isWhole;
    this.isGraph = isGraph;
    this.hasGeometries = !isGraph && /"datatype":"[^"]*#(wkt|geoJSON|gml|kml)Literal"/.test(text);
  }

  /**
   * @param {string} query
   * @param {AbortSignal} signal
   * @param {(hints: string[]) => void} onHints
   */
  static async of(query, signal, onHints) {
    const headers = { accept: "application/sparql-results+json, text/turtle;q=0.9" };
    const response = await ask("sparql", { method: "POST", headers, body: new URLSearchParams({ query }), signal });
    onHints(response.headers.get("placegraph-hint")?.split(", ").map(decodeURIComponent) ?? []);
    return new Result(query, await textOf(response), Boolean(response.headers.get("content-type")?.includes("turtle")));
  }

  /**
   * The result in another format. One that was too large to keep, and so was never shown, has to be asked for again.
   * @param {string} format
   * @param {AbortSignal} [signal]
   */
  async as(format, signal) {
    const response = this.isWhole
      ? await ask(`page/result/${format}`, { method: "POST", body: this.text, signal })
      : await ask("sparql", { method: "POST", body: new URLSearchParams({ query: this.#query, format }), signal });
    const file = await response.blob().catch(cutOff);
    return format === "csv" ? new Blob([guardedCsv(await file.text())], { type: "text/csv" }) : file;
  }
}
