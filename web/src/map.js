// The one map that all tabs share, and the panel on it that shows what was chosen.

import { addBasemap } from "./basemap.js";
import { captionsOf } from "./captions.js";
import { card } from "./card.js";
import { byId, counted, element } from "./element.js";
import { marksOf } from "./marks.js";
import { labelOf } from "./place.js";
import { settings } from "./settings.js";
import { boxAround } from "./shape.js";

/** @import { Place } from "./place.js" */
/** @import { Box } from "./shape.js" */

const MAX_ZOOM = 18;
/** How near to go to a lone point. The atlas has nothing to show of a town. */
const POINT_ZOOM = settings.tiles ? 14 : 8;
const MOST_IN_PANEL = 20;

export class PlaceMap {
  /** Called when the view has changed. */
  onMove = () => {};
  /** @type {(cluster: Place) => void} */
  onCluster = () => {};
  /** @type {(place: Place | undefined) => void} */
  onChoice = () => {};
  /** Called before a jump that the reader may want to come back from. */
  onJump = () => {};

  #map;
  #marks = L.layerGroup();
  #lit = L.layerGroup();
  /** @type {Place[]} */
  #places = [];
  /** @type {Place[]} */
  #chosen = [];
  /** @type {Element | null} */
  #opener = null;
  #isFollowed = false;

  /** @param {(error: Error) => void} onFailure */
  constructor(onFailure) {
    const animated = !matchMedia("(prefers-reduced-motion: reduce)").matches;
    const map = (this.#map = L.map("map", {
      renderer: L.canvas({ padding: 0.3, tolerance: matchMedia("(pointer: coarse)").matches ? 10 : 3 }),
      maxZoom: MAX_ZOOM,
      // Tiles are sharp only at whole zooms.
      zoomSnap: settings.tiles ? 1 : 1 / 16,
      zoomControl: false,
      zoomAnimation: animated,
      inertia: animated,
      worldCopyJump: true,
      trackResize: false,
      maxBounds: [[-85.05, -1080], [85.05, 1080]],
      maxBoundsViscosity: 1,
    }));
    map.createPane("lit").style.cssText = "z-index: 620; pointer-events: none";
    this.#setLeastZoom();
    map.setView([20, 0], map.getMinZoom());
    addBasemap(map, onFailure);
    L.control.zoom({ position: "topright" }).addTo(map);
    L.control.scale({ position: "bottomright", imperial: false }).addTo(map);
    map.addLayer(this.#marks).addLayer(this.#lit);
    map.on("click", () => this.choose([]));
    map.on("moveend", () => {
      if (!this.#isFollowed) this.#draw();
      this.light();
      this.onMove();
    });
    new ResizeObserver(() => this.measure()).observe(map.getContainer());
    byId("close").onclick = () => this.choose([]);
    addEventListener("keydown", ({ key }) => key === "Escape" && this.#chosen.length > 0 && this.choose([]));
  }

  /** Takes account of a change in the map's size. */
  measure() {
    this.#map.invalidateSize();
    this.#setLeastZoom();
  }

  #setLeastZoom() {
    const snap = this.#map.options.zoomSnap ?? 1;
    const { x, y } = this.#map.getSize();
    const zoom = Math.max(0, Math.floor(Math.log2(Math.max(Math.min(x, y * 1.5), 1) / 256) / snap) * snap);
    if (zoom !== this.#map.getMinZoom()) this.#map.setMinZoom(zoom);
  }

  get zoom() {
    return this.#map.getZoom();
  }

  /** As `ZOOM/LATITUDE/LONGITUDE`. */
  get view() {
    const { lat, lng } = this.#map.getCenter().wrap();
    const digits = Math.ceil(this.zoom * 0.31) + 1;
    return [this.zoom, lat, lng].map((number, index) => Number(number.toFixed(index ? digits : 2))).join("/");
  }

  /**
   * @param {string} view
   * @returns {boolean} Whether that is a view.
   */
  goTo(view) {
    const [zoom, latitude, longitude] = view.split("/").map(parseFloat);
    if (!Number.isFinite(zoom + latitude + longitude) || Math.abs(latitude) > 90) return false;
    this.#map.setView(L.latLng(latitude, longitude).wrap(), Math.max(0, Math.min(zoom, MAX_ZOOM)), { animate: false });
    return true;
  }

  /**
   * The view as a `bbox` parameter. The edges of the map stand for the poles.
   * @param {number} spare The share to add on each side.
   */
  bbox(spare) {
    const view = this.#map.getBounds().pad(spare);
    const isAllRound = view.getEast() - view.getWest() >= 360;
    const [west, east] = isAllRound ? [-180, 180] : [view.getSouthWest().wrap().lng, view.getNorthEast().wrap().lng];
    const [south, north] = [view.getSouth(), view.getNorth()].map((y) => (Math.abs(y) > 84.9 ? 90 * Math.sign(y) : y));
    return [west, south, east, north].map((degrees) => Number(degrees.toFixed(6))).join();
  }

  /**
   * @param {Box} box
   * @param {number} leastZoom
   */
  fit([west, south, east, north], leastZoom = 0) {
    const map = this.#map;
    const corners = [map.project([north, west], 0), map.project([south, east], 0)];
    const bounds = L.latLngBounds([south, west], [north, east]);
    const fitting = Math.min(map.getBoundsZoom(bounds, false, map.getSize().multiplyBy(0.2)), MAX_ZOOM - 2);
    const zoom = Math.max(west === east && south === north ? POINT_ZOOM : fitting, leastZoom);
    const centre = map.unproject(corners[0].add(corners[1]).divideBy(2), 0).wrap();
    map.setView(centre, Math.min(zoom, MAX_ZOOM), { animate: false });
  }

  /**
   * @param {Place[]} places
   * @param {boolean} isFollowed Whether new ones will be given after each move.
   */
  show(places, isFollowed = false) {
    this.#places = places;
    this.#isFollowed = isFollowed;
    this.#draw();
  }

  /** Shows places and brings them all into view. @param {Place[]} places */
  present(places) {
    this.choose([]);
    this.show([], true);
    const box = boxAround(places.map(({ geometry }) => geometry));
    if (box) this.fit(box);
    this.show(places);
  }

  #draw() {
    this.#marks.clearLayers();
    const shapes = this.#places.filter(({ geometry }) => !geometry.type.endsWith("Point")).length;
    const marked = this.#places.map((place) => ({ place, ...marksOf(this.#map, place, { shapes }) }));
    // The small lie on the large, so that each can be clicked.
    for (const { place, layers } of marked.sort((a, b) => b.size - a.size)) {
      for (const layer of layers) {
        layer.on("click", () => (place.properties.count ? this.onCluster(place) : this.choose(this.#alike(place))));
        if (place.properties.label) {
          const tip = () => element("span", { dir: "auto" }, labelOf(place.properties).text);
          layer.bindTooltip(tip, { direction: "top", offset: [0, -8], sticky: true });
        }
        this.#marks.addLayer(layer);
      }
    }
    for (const caption of captionsOf(this.#map, marked)) this.#marks.addLayer(caption);
  }

  /** A place, and those that it hides by having the same geometry. @param {Place} place */
  #alike(place) {
    const shape = JSON.stringify(place.geometry);
    return this.#places.filter((other) => !other.properties.count && JSON.stringify(other.geometry) === shape);
  }

  /** Picks out what is chosen, and one more. @param {Place} [place] */
  light(place) {
    this.#lit.clearLayers();
    for (const lit of [this.#chosen[0], place]) {
      if (lit) marksOf(this.#map, lit, { isLit: true }).layers.forEach((layer) => this.#lit.addLayer(layer));
    }
  }

  /**
   * A card for a list, tied to its place on the map.
   * @param {Place} place
   */
  listed(place) {
    const item = card(place, () => this.choose([place]));
    for (const name of ["pointerenter", "focusin"]) item.addEventListener(name, () => this.light(place));
    for (const name of ["pointerleave", "focusout"]) item.addEventListener(name, () => this.light());
    return item;
  }

  /**
   * Opens the panel for some places at one spot, or closes it if there are none.
   * @param {Place[]} places
   * @param {number} total How many there are, if these are only the first.
   */
  choose(places, total = places.length) {
    const panel = byId("detail");
    const hadFocus = panel.contains(document.activeElement);
    if (!hadFocus) this.#opener = document.activeElement;
    this.#chosen = places;
    this.light();
    this.onChoice(places[0]);
    panel.hidden = places.length === 0;
    if (panel.hidden) {
      byId("detail-body").replaceChildren();
      const back = this.#opener instanceof HTMLElement && this.#opener.isConnected ? this.#opener : byId("map");
      if (hadFocus) back.focus({ preventScroll: true });
      return;
    }
    const shown = places.slice(0, MOST_IN_PANEL);
    const onclick = () => {
      const box = boxAround(places.map(({ geometry }) => geometry));
      this.onJump();
      if (box) this.fit(box, box[0] === box[2] && box[1] === box[3] ? this.zoom + 2 : 0);
    };
    const heading = `${counted(total, "place")} here${total > shown.length ? `; the first ${shown.length}` : ""}`;
    const cards = element("ol", { className: "cards" }, ...shown.map((place) => card(place)));
    const zoom = element("button", { className: "zoom", onclick }, "Zoom here");
    byId("detail-body").replaceChildren(element("div", {}, total > 1 && element("h2", {}, heading), cards, zoom));
    panel.focus({ preventScroll: true });
  }
}
