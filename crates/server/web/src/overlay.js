// A georeferenced map drawn in place, from the server's tiles, and its controls.

import { readAddress, writeAddress } from "./address.js";
import { asCredit, counted, element } from "./element.js";
import { askJson, Latest } from "./requests.js";
import { boxAround, boxOf } from "./shape.js";

/** @import { PlaceMap } from "./map.js" */
/** @import { Place } from "./place.js" */
/** @import { Box } from "./shape.js" */
/**
 * @typedef {object} TileJson
 * @property {string[]} tiles
 * @property {number[]} [bounds]
 * @property {number} [minzoom]
 * @property {number} [maxzoom]
 * @property {string} [attribution]
 * @property {{maps: number, drawable: number, problems: {place: string, message: string}[]}} placegraph
 */
/** @typedef {{sheets: number, nearestSheets: string[]}} Sheets The maps of an atlas: how many, and some of their ids. */

const MOST_CAUSES = 2;
/** The panel has the whole of a required statement. */
const LONGEST_CREDIT = 70;
const NOT_FETCHED = "This server does not fetch images. Whoever runs it can allow that with --fetch-images.";

/** @param {TileJson["placegraph"]} status */
function troubleInWords({ maps, drawable, problems }) {
  const failed = Math.max(maps - drawable, problems.length);
  if (drawable > 0 && failed === 0) return "";
  const sentence = (/** @type {string} */ text) => text.replace(/^[a-z]/, (letter) => letter.toUpperCase()).replace(/\.?$/, ".");
  const causes = [...new Set(problems.map(({ message }) => sentence(message)))];
  if (failed > problems.length) causes.unshift(NOT_FETCHED);
  const what = maps > 1 ? `${counted(failed, "sheet")} cannot be drawn` : "This map cannot be drawn";
  return [`${what} in place.`, ...causes.slice(0, MOST_CAUSES), causes.length > MOST_CAUSES ? "And more." : ""].join(" ");
}

/** @param {HTMLInputElement} field */
function copyButton(field) {
  const button = element("button", { ariaLive: "polite" }, "Copy");
  button.onblur = () => (button.textContent = "Copy");
  button.onclick = async () => {
    try {
      await navigator.clipboard.writeText(field.value);
      button.textContent = "Copied";
    } catch {
      // Only a page on HTTPS or loopback has the clipboard.
      field.select();
      button.textContent = document.execCommand("copy") ? "Copied" : "Press Ctrl+C";
    }
  };
  return button;
}

export class Overlay {
  #map;
  /** @type {L.TileLayer | undefined} */
  #layer;
  /** @type {Latest | undefined} */
  #drawing;
  /** The last map that was shown, and the nearest of its atlas. @type {{place?: Place, ids: string[]}} */
  #last = { ids: [] };

  /** @param {PlaceMap} map */
  constructor(map) {
    this.#map = map;
  }

  clear() {
    this.#drawing?.cancel();
    this.#layer = undefined;
    this.#map.lay(undefined);
  }

  /** Whether a place is in the atlas of the last map that was shown. @param {Place | undefined} place */
  hasSheet(place) {
    const manifest = place?.properties.manifest;
    return this.#last.ids.includes(String(place?.id)) || Boolean(manifest && manifest === this.#last.place?.properties.manifest);
  }

  get #opacity() {
    const percent = parseInt(readAddress().get("opacity") ?? "", 10);
    return percent >= 0 && percent <= 100 ? percent : 100;
  }

  /**
   * Draws a map, or its whole atlas if the URL says so, and gives the controls.
   * @param {Place} place
   * @param {Sheets} sheets
   * @param {boolean} mayMove Whether to bring it into sight.
   */
  show(place, { sheets, nearestSheets }, mayMove) {
    const status = element("p", { className: "status", role: "status" });
    const problem = element("p", { className: "problem", role: "alert" });
    const opacity = element("input", { type: "range", step: "5", value: String(this.#opacity) });
    const all = element("input", { type: "checkbox", checked: sheets > 1 && readAddress().has("sheets") });
    const address = element("input", { readOnly: true });
    address.onfocus = () => address.select();
    // Without a Manifest, the tiles' URL has to name each sheet.
    const { manifest } = place.properties;
    const isPart = !manifest && sheets > nearestSheets.length;
    const offer = isPart ? `Show the nearest ${nearestSheets.length} of ${sheets} sheets` : `Show all sheets (${sheets})`;
    const gis = element(
      "div",
      { className: "address", hidden: true },
      element("label", {}, "XYZ address, for QGIS", address),
      copyButton(address),
    );
    const fading = element("label", { className: "inline", hidden: true }, "Opacity", opacity);
    const allSheets = element("label", { className: "inline", hidden: sheets < 2 }, all, offer);

    this.clear();
    this.#last = { place, ids: nearestSheets };
    const drawing = (this.#drawing = new Latest(problem));
    const draw = (/** @type {boolean} */ moves) =>
      drawing.run(async (signal) => {
        const whole = manifest ? [["manifest", manifest]] : nearestSheets.map((id) => ["place", id]);
        const path = `tiles.json?${new URLSearchParams(all.checked ? whole : [["place", String(place.id)]])}`;
        this.#map.lay(undefined);
        status.textContent = "Drawing…";
        /** @type {TileJson} */
        const tiles = await askJson(path, signal);
        const isDrawn = tiles.placegraph.drawable > 0;
        fading.hidden = gis.hidden = !isDrawn;
        // Where one sheet has a fault of its own, the others are still worth offering.
        allSheets.hidden = sheets < 2 || (!isDrawn && !all.checked && tiles.placegraph.problems.length === 0);
        if (!isDrawn) return void (status.textContent = troubleInWords(tiles.placegraph));
        address.value = tiles.tiles[0];
        const box = tiles.bounds && boxOf(tiles.bounds);
        // TileJSON's bounds go round the world for what crosses the antimeridian.
        const sight = box && box[2] - box[0] < 359 ? box : boxAround([place.geometry]);
        if (sight && moves) this.#map.reveal(sight);
        this.#lay(tiles, box, async (hasGaps) => {
          // Most faults of an image show only once it has been fetched.
          const now = await askJson(path, signal).catch(() => tiles);
          if (signal.aborted) return;
          status.textContent = troubleInWords(now.placegraph) || (hasGaps ? "Parts of it could not be drawn. Move the map to try again." : "");
        });
        if (!this.#layer?.isLoading()) status.textContent = troubleInWords(tiles.placegraph);
      }, () => (status.textContent = "This map cannot be drawn in place."));

    opacity.oninput = () => this.#layer?.setOpacity(opacity.valueAsNumber / 100);
    opacity.onchange = () => writeAddress({ opacity: opacity.value === "100" ? "" : opacity.value });
    all.onchange = () => {
      writeAddress({ sheets: all.checked ? "all" : "" });
      draw(all.checked);
    };
    draw(mayMove);
    return element("section", { className: "overlay", ariaLabel: "The map in place" }, fading, allSheets, gis, status, problem);
  }

  /**
   * @param {TileJson} tiles
   * @param {Box | undefined} box
   * @param {(hasGaps: boolean) => void} onLoad Called whenever the tiles of a view have come.
   */
  #lay({ tiles: [url], minzoom = 0, maxzoom, attribution = "" }, box, onLoad) {
    // Leaflet holds bounds to one copy of the world, so near the antimeridian there are none.
    const bounds = box && box[0] > -170 && box[2] < 170 ? L.latLngBounds([box[1], box[0]], [box[3], box[2]]) : undefined;
    this.#layer = L.tileLayer(url, {
      pane: "picture",
      bounds,
      minZoom: minzoom,
      maxNativeZoom: maxzoom,
      maxZoom: 30,
      updateWhenZooming: false,
      opacity: this.#opacity / 100,
      attribution: asCredit(attribution.length > LONGEST_CREDIT ? `${attribution.slice(0, LONGEST_CREDIT)}…` : attribution),
    });
    let hasGaps = false;
    this.#layer.on("loading", () => (hasGaps = false));
    this.#layer.on("tileerror", () => (hasGaps = true));
    this.#layer.on("load", () => onLoad(hasGaps));
    this.#map.lay(this.#layer);
  }
}
