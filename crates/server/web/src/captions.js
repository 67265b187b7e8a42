// Words on the map, where there is room: the labels of dots, the tags of regions, and the names of towns.

import { element } from "./element.js";
import { numberInWords, say } from "./language.js";
import { isRegion, labelOf } from "./place.js";
import { meetsBox, middleOf } from "./shape.js";

/** @import { Place } from "./place.js" */
/** @typedef {{place: Place, layers: L.Layer[], size: number}} Marked */
/** @typedef {[name: string, longitude: number, latitude: number, population: number]} Town */

const LEAST_ZOOM = 4;
const MOST_MARKS = 80;
const LONGEST = 32;
/** A generous guess, in pixels, which spares measuring. */
const LETTER_WIDTH = 7;
/** The least population of a town that is named, at each zoom from `LEAST_ZOOM`, unless few are that large. */
const LEAST_PEOPLE = [1_500_000, 400_000, 100_000, 40_000];
const PIXELS_FOR_A_TOWN = 16_000;

/** Hands out the room on a map: whatever is asked for first gets it. */
export class Captions {
  #map;
  #marked;
  #spots;
  /** In pixels of the world. */
  #taken;

  /**
   * @param {L.Map} map
   * @param {Marked[]} marked
   */
  constructor(map, marked) {
    this.#map = map;
    this.#marked = marked;
    this.#spots = marked.flatMap(({ place, layers }) =>
      layers.filter((layer) => layer instanceof L.CircleMarker || layer instanceof L.Marker).map((layer) => {
        const position = layer.getLatLng();
        return { place, position, at: map.project(position), radius: place.properties.count ? 16 : 7 };
      }),
    );
    this.#taken = this.#spots.map(({ at, radius }) => L.bounds(at.subtract([radius, radius]), at.add([radius, radius])));
  }

  /**
   * @param {L.Point} at
   * @param {number} width
   * @param {[number, number][]} corners Where the top left corner may go, the best first.
   * @param {L.Bounds[]} taken
   * @returns {L.DivIconOptions | undefined}
   */
  #claim(at, width, corners, taken = this.#taken) {
    for (const [left, top] of corners) {
      const room = L.bounds(at.add([left, top]), at.add([left + width, top + 18]));
      if (taken.some((other) => other.overlaps(room))) continue;
      taken.push(room);
      return { iconSize: [width, 18], iconAnchor: [-left, -top], className: left + width < 0 ? "before" : "" };
    }
    return undefined;
  }

  /** A position, in the copy of the world that is in view. @param {GeoJSON.Position} position */
  #inView([longitude, latitude]) {
    return L.latLng(latitude, longitude + 360 * Math.round((this.#map.getCenter().lng - longitude) / 360));
  }

  /**
   * How much is said to be somewhere in each region. A tag is no dot, since nothing is known to be at that spot.
   * @param {L.Bounds[]} countries Where the names of countries are. A tag keeps clear of them if it can, or hides one.
   */
  ofRegions(countries) {
    return this.#marked.flatMap(({ place, layers, size }) => {
      const { count, label } = place.properties;
      if (!count || !isRegion(place) || layers.length === 0) return [];
      const position = this.#inView(middleOf(place.geometry));
      const number = numberInWords(count);
      const width = (Math.min(label?.length ?? 0, LONGEST) + number.length) * 7 + 14;
      if (size < width / 2) return [];
      const at = this.#map.project(position);
      const staysInside = (/** @type {number} */ shift) => {
        const { lng, lat } = this.#map.unproject(at.add([0, shift])).wrap();
        return meetsBox(place.geometry, [lng, lat, lng, lat]);
      };
      /** @type {[number, number][]} */
      const corners = [0, ...[-22, 22, -44, 44].filter(staysInside)].map((shift) => [-width / 2, shift - 9]);
      const isClear = (/** @type {[number, number]} */ [left, top]) =>
        !countries.some((name) => name.overlaps(L.bounds(at.add([left, top]), at.add([left + width, top + 18]))));
      const room = this.#claim(at, width, [...corners.filter(isClear), ...corners]);
      if (!room) return [];
      const title = say("placesIn", { n: count, region: label ?? "" });
      const html = element("span", { title }, element("i", { dir: "auto" }, label), element("b", {}, number));
      const icon = L.divIcon({ ...room, html, className: "region" });
      return [{ place, layer: L.marker(position, { icon, keyboard: false }) }];
    });
  }

  ofDots() {
    if (this.#map.getZoom() < LEAST_ZOOM || this.#spots.length > MOST_MARKS) return [];
    return this.#spots.flatMap(({ place, position, at }) => {
      // A dot that stands for a town has the town's name beside it.
      if (!place.properties.label || place.properties.source === "gazetteer") return [];
      const { text, language } = labelOf(place.properties);
      const width = Math.min(text.length, LONGEST) * LETTER_WIDTH + 16;
      const room = this.#claim(at, width, [[10, -9], [-10 - width, -9]]);
      if (!room) return [];
      const html = element("span", { dir: "auto", lang: language, ariaHidden: "true" }, text);
      const icon = L.divIcon({ ...room, html, className: `caption ${room.className}` });
      return [L.marker(position, { icon, interactive: false, keyboard: false })];
    });
  }

  /**
   * @param {Town[]} towns The largest first.
   * @param {L.Bounds[]} others What else is written on the map.
   */
  ofTowns(towns, others) {
    const map = this.#map;
    const [taken, view, zoom] = [[...this.#taken, ...others], map.getPixelBounds(), Math.floor(map.getZoom())];
    if (zoom < LEAST_ZOOM) return [];
    const least = LEAST_PEOPLE[zoom - LEAST_ZOOM] ?? 0;
    const most = (view.getSize().x * view.getSize().y) / PIXELS_FOR_A_TOWN;
    /** @type {L.Point[]} */
    const named = [];
    return towns.flatMap(([name, longitude, latitude, population]) => {
      const position = this.#inView([longitude, latitude]);
      const at = map.project(position);
      if (named.length > (population < least ? most / 5 : most) || !view.contains(at)) return [];
      if (named.some((other) => other.distanceTo(at) < 56)) return [];
      const isLarge = population >= 500_000;
      const width = name.length * (isLarge ? 8 : 6.5) + 6;
      // The further corners clear the mark of a cluster, which is often on the town itself.
      /** @type {[number, number][]} */
      const corners = [[5, -9], [-5 - width, -9], [18, -9], [-18 - width, -9], [-width / 2, 17], [-width / 2, -35]];
      const room = this.#claim(at, width, corners, taken);
      if (!room) return [];
      named.push(at);
      const html = element("span", { ariaHidden: "true" }, name);
      const icons = [
        L.divIcon({ className: "town-dot", iconSize: [5, 5] }),
        L.divIcon({ ...room, html, className: `town ${room.className} ${isLarge ? "large" : ""}` }),
      ];
      return icons.map((icon) => L.marker(position, { icon, pane: "towns", interactive: false, keyboard: false }));
    });
  }
}
