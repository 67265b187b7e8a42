// The server's tiles of old maps, as a layer that asks for only a few at a time.
//
// A tile waits for the publisher's image server, which may hang. A browser opens six connections to a host, and if
// tiles held them all, no search could be answered.

import { asCredit, element } from "./element.js";
import { boxOf } from "./shape.js";

/**
 * @typedef {object} TileJson
 * @property {string[]} tiles
 * @property {number[]} [bounds]
 * @property {number} [minzoom]
 * @property {number} [maxzoom]
 * @property {string} [attribution]
 * @property {{maps: number, drawable: number, problems: {place: string, message: string}[]}} placegraph
 */

const MOST_AT_ONCE = 3;
/** The panel has the whole of a required statement. */
const LONGEST_CREDIT = 70;

/** Loads images in the order in which they are added. */
class ImageQueue {
  /** @type {Map<HTMLElement, () => void>} How to start each that waits. */
  #waiting = new Map();
  /** @type {Set<HTMLElement>} */
  #loading = new Set();

  /**
   * @param {string} url
   * @param {L.DoneCallback} done
   */
  add(url, done) {
    const image = element("img", { alt: "" });
    const finish = (/** @type {Error | undefined} */ error) => {
      this.#loading.delete(image);
      done(error, image);
      this.#startNext();
    };
    image.onload = () => finish(undefined);
    image.onerror = () => finish(new Error(url));
    this.#waiting.set(image, () => (image.src = url));
    this.#startNext();
    return image;
  }

  /** Gives up an image that is no longer in view. @param {HTMLElement} image */
  drop(image) {
    this.#waiting.delete(image);
    if (!this.#loading.delete(image)) return;
    image.onload = image.onerror = null;
    image.removeAttribute("src");
    // Others may be dropped in the same breath, and should not be started first.
    queueMicrotask(() => this.#startNext());
  }

  #startNext() {
    for (const [image, start] of this.#waiting) {
      if (this.#loading.size >= MOST_AT_ONCE) return;
      this.#waiting.delete(image);
      this.#loading.add(image);
      start();
    }
  }
}

/**
 * @param {TileJson} tiles
 * @param {(hasGaps: boolean) => void} onLoad Called whenever the tiles of a view have come.
 */
export function tileLayer({ tiles: [url], bounds, minzoom = 0, maxzoom, attribution = "" }, onLoad) {
  const box = bounds && boxOf(bounds);
  const layer = new L.GridLayer({
    pane: "picture",
    // Leaflet holds bounds to one copy of the world, so near the antimeridian there are none.
    bounds: box && box[0] > -170 && box[2] < 170 ? L.latLngBounds([box[1], box[0]], [box[3], box[2]]) : undefined,
    minZoom: minzoom,
    maxNativeZoom: maxzoom,
    maxZoom: 30,
    updateWhenZooming: false,
    attribution: asCredit(attribution.length > LONGEST_CREDIT ? `${attribution.slice(0, LONGEST_CREDIT)}…` : attribution),
  });
  const queue = new ImageQueue();
  // Leaflet waits for `done` only if the function declares it.
  const createTile = (/** @type {L.Coords} */ position, /** @type {L.DoneCallback} */ done) => queue.add(L.Util.template(url, position), done);
  Object.assign(layer, { createTile });
  let hasGaps = false;
  layer.on("tileunload", ({ tile }) => queue.drop(tile));
  layer.on("loading", () => (hasGaps = false));
  layer.on("tileerror", () => (hasGaps = true));
  layer.on("load", () => onLoad(hasGaps));
  return layer;
}
