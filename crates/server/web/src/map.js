// The one map that all tabs share.

import { addBasemap } from "./basemap.js";
import { Captions } from "./captions.js";
import { card } from "./card.js";
import { element } from "./element.js";
import { say } from "./language.js";
import { marksOf } from "./marks.js";
import { Panel } from "./panel.js";
import { isRegion, labelOf } from "./place.js";
import { boxAround } from "./shape.js";
import { addStreets } from "./streets.js";

/** @import { Town } from "./captions.js" */
/** @import { Group } from "./panel.js" */
/** @import { Place } from "./place.js" */
/** @import { Box } from "./shape.js" */
/** @import { Source } from "./source.js" */

const MAX_ZOOM = 20;
/** How near to go to a lone point, with the street map and without. */
const POINT_ZOOM = { streets: 14, atlas: 9 };
const FINE_SNAP = 1 / 16;
const LEAST_TOWN_ZOOM = 4;
/**
 * When large outlines are left undrawn, because they would only be a tangle of lines: the zoom is below `belowZoom`,
 * the view has more than `shapes` outlines, and the outline is larger than `share` of the view's width.
 */
const TANGLE = { belowZoom: 4, shapes: 20, share: 0.1 };

export class PlaceMap {
  /** Called when the view has changed. */
  onMove = () => {};
  /** @type {(cluster: Place) => void} */
  onCluster = () => {};
  /** Called when the reader chooses, before the panel shows it. @type {(places: Place[], group?: Group) => void} */
  onChoice = () => {};
  /** Called before a jump that the reader may want to come back from. */
  onJump = () => {};
  panel = new Panel(this);

  #map;
  #source;
  #marks = L.layerGroup();
  #lit = L.layerGroup();
  /** @type {Place[]} */
  #places = [];
  /** @type {Place[]} */
  #chosen = [];
  #names = L.layerGroup();
  #pin = L.layerGroup();
  #picture = L.layerGroup();
  /** @type {Captions | undefined} */
  #captions;
  /** @type {Town[]} */
  #towns = [];
  #townRequest = new AbortController();
  /** Where the names of countries are. @type {L.Bounds[]} */
  #countries = [];
  #hasStreets = false;
  #isFollowed = false;

  /**
   * @param {Source} source
   * @param {(error: Error) => void} onFailure
   */
  constructor(source, onFailure) {
    this.#source = source;
    const animated = !matchMedia("(prefers-reduced-motion: reduce)").matches;
    const map = (this.#map = L.map("map", {
      renderer: L.canvas({ padding: 0.3, tolerance: matchMedia("(pointer: coarse)").matches ? 10 : 3 }),
      maxZoom: MAX_ZOOM,
      zoomSnap: FINE_SNAP,
      zoomControl: false,
      zoomAnimation: animated,
      inertia: animated,
      // In pixels a second. Without a limit, a quick flick throws the map several screens away.
      inertiaMaxSpeed: 1000,
      worldCopyJump: true,
      trackResize: false,
      maxBounds: [[-85.05, -1080], [85.05, 1080]],
      maxBoundsViscosity: 1,
    }));
    // An old map hides the outlines under it, but not what is chosen.
    for (const [pane, level] of Object.entries({ towns: 350, picture: 450, lit: 620 })) {
      map.createPane(pane).style.cssText = `z-index: ${level}; pointer-events: none`;
    }
    this.#setLeastZoom();
    map.setView([20, 0], map.getMinZoom());
    addBasemap(map, onFailure, (names) => (this.#countries = names));
    addStreets(map, (isOn) => this.#switchStreets(isOn));
    L.control.zoom({ position: "topright", zoomInTitle: say("zoomIn"), zoomOutTitle: say("zoomOut") }).addTo(map);
    L.control.scale({ position: "bottomright", imperial: false }).addTo(map);
    for (const layer of [this.#marks, this.#names, this.#lit, this.#pin, this.#picture]) map.addLayer(layer);
    map.on("click", () => this.#isPictured || this.choose([]));
    map.on("zoomstart", () => this.#names.clearLayers());
    map.on("moveend", () => {
      if (!this.#isFollowed) this.#draw();
      this.light();
      this.#fetchTowns();
      this.onMove();
    });
    new ResizeObserver(() => this.measure()).observe(map.getContainer());
  }

  /** @param {boolean} isOn */
  #switchStreets(isOn) {
    this.#hasStreets = isOn;
    // The lettering of tiles is sharp only at whole zooms.
    this.#map.options.zoomSnap = isOn ? 1 : FINE_SNAP;
    this.#setLeastZoom();
    if (isOn) this.#map.setZoom(Math.round(this.zoom), { animate: false });
    // They lie under the streets, and show where those fail to load.
    this.#map.getPane("towns")?.style.setProperty("z-index", isOn ? "160" : "350");
  }

  async #fetchTowns() {
    this.#townRequest.abort();
    if (this.zoom < LEAST_TOWN_ZOOM) return;
    const { signal } = (this.#townRequest = new AbortController());
    // The list says so if the server cannot be reached.
    this.#towns = await this.#source.towns(this.bbox(0), signal).catch(() => this.#towns);
    if (!signal.aborted) this.#nameTowns();
  }

  #nameTowns() {
    this.#names.clearLayers();
    for (const name of this.#captions?.ofTowns(this.#towns, this.#countries) ?? []) this.#names.addLayer(name);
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
    this.#map.stop().setView(L.latLng(latitude, longitude).wrap(), Math.max(0, Math.min(zoom, MAX_ZOOM)), { animate: false });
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
  fit([west, bottom, east, top], leastZoom = 0) {
    const map = this.#map;
    // The poles would take up half of a view of the whole world.
    const [south, north] = top - bottom > 120 ? [Math.max(bottom, -56), Math.min(top, 76)] : [bottom, top];
    const corners = [map.project([north, west], 0), map.project([south, east], 0)];
    const bounds = L.latLngBounds([south, west], [north, east]);
    const { cover } = this.panel;
    const margins = map.getSize().subtract([cover, 0]).multiplyBy(0.2).add([cover, 0]);
    const fitting = Math.min(map.getBoundsZoom(bounds, false, margins), MAX_ZOOM - 2);
    const forPoint = POINT_ZOOM[this.#hasStreets ? "streets" : "atlas"];
    const zoom = Math.min(Math.max(west === east && south === north ? forPoint : fitting, leastZoom), MAX_ZOOM);
    const middle = corners[0].add(corners[1]).divideBy(2).subtract([cover / 2 / 2 ** zoom, 0]);
    map.setView(map.unproject(middle, 0).wrap(), zoom, { animate: false });
  }

  /** Whether all of a box is in view. @param {Box} box */
  holds([west, south, east, north]) {
    return this.#map.getBounds().contains(L.latLngBounds([south, west], [north, east]));
  }

  /** Fits a box beside the panel, unless it is in plain sight there already. @param {Box} box */
  reveal(box) {
    const map = this.#map;
    const seen = L.bounds([this.panel.cover, 0], map.getSize());
    const drawn = L.bounds(map.latLngToContainerPoint([box[3], box[0]]), map.latLngToContainerPoint([box[1], box[2]]));
    const share = Math.max(drawn.getSize().x / seen.getSize().x, drawn.getSize().y / seen.getSize().y);
    if (share < 0.5 || !seen.contains(drawn)) this.fit(box);
  }

  /** @param {Place[]} places */
  zoomTo(places) {
    const box = boxAround(places.map(({ geometry }) => geometry));
    this.onJump();
    if (box) this.fit(box, box[0] === box[2] && box[1] === box[3] ? this.zoom + 2 : 0);
  }

  /** Marks the spot that was searched for, or nothing. @param {GeoJSON.Position} [position] */
  pin(position) {
    this.#pin.clearLayers();
    if (!position) return;
    const icon = L.divIcon({ className: "pin", iconSize: [26, 26] });
    this.#pin.addLayer(L.marker([position[1], position[0]], { icon, pane: "lit", interactive: false, keyboard: false }));
  }

  /** Draws an old map, in place of any other. @param {L.Layer | undefined} layer */
  lay(layer) {
    this.#picture.clearLayers();
    if (layer) this.#picture.addLayer(layer);
    this.#map.getContainer().classList.toggle("pictured", Boolean(layer));
    this.light();
  }

  /** @param {number} opacity Of the old map, from 0 to 1. */
  fade(opacity) {
    this.#map.getPane("picture")?.style.setProperty("opacity", String(opacity));
  }

  get #isPictured() {
    return this.#picture.getLayers().length > 0;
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
    this.display([]);
    this.show([], true);
    const box = boxAround(places.map(({ geometry }) => geometry));
    if (box) this.fit(box);
    this.show(places);
  }

  #draw() {
    this.#marks.clearLayers();
    const shapes = this.#places.filter(({ geometry }) => !geometry.type.endsWith("Point")).length;
    const marked = this.#places.map((place) => ({ place, ...marksOf(this.#map, place, { shapes }) }));
    const captions = (this.#captions = new Captions(this.#map, marked));
    // A region's outline is coarse and would double every border, so its tag stands in for it until that is pointed at.
    const tags = captions.ofRegions(this.#countries);
    for (const { place, layer } of tags) {
      layer.on({ click: () => this.onCluster(place), mouseover: () => this.light(place), mouseout: () => this.light() });
      this.#marks.addLayer(layer);
    }
    // An outline that is left out shows when its card is pointed at.
    const isTangled = this.#isFollowed && this.zoom < TANGLE.belowZoom && shapes > TANGLE.shapes;
    const widest = isTangled ? TANGLE.share * this.#map.getSize().x : Infinity;
    const isDrawn = (/** @type {Place} */ place, /** @type {number} */ size) => size <= widest || isRegion(place) || place.geometry.type.endsWith("Point");
    const untagged = marked.filter(({ place, size }) => isDrawn(place, size) && !tags.some((tag) => tag.place === place));
    // The small lie on the large, so that each can be clicked.
    for (const { place, layers } of untagged.sort((a, b) => b.size - a.size)) {
      for (const layer of layers) {
        layer.on("click", () => (place.properties.count ? this.onCluster(place) : this.choose(this.#alike(place))));
        const { label, count } = place.properties;
        if (label) {
          const tip = () => element("span", { dir: "auto" }, count ? label : labelOf(place.properties).text);
          layer.bindTooltip(tip, { direction: "top", offset: [0, -8], sticky: true });
        }
        this.#marks.addLayer(layer);
      }
    }
    for (const caption of captions.ofDots()) this.#marks.addLayer(caption);
    this.#nameTowns();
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
      if (lit) marksOf(this.#map, lit, { isLit: true, isPictured: this.#isPictured }).layers.forEach((layer) => this.#lit.addLayer(layer));
    }
  }

  /**
   * A card for a list, tied to its place on the map.
   * @param {Place} place
   */
  listed(place) {
    return this.tie(card(place, () => this.choose([place])), place);
  }

  /**
   * Lights a place while an item of a list is pointed at.
   * @param {HTMLElement} item
   * @param {Place} place
   */
  tie(item, place) {
    item.dataset.place = String(place.id);
    for (const name of ["pointerenter", "focusin"]) item.addEventListener(name, () => this.light(place));
    for (const name of ["pointerleave", "focusout"]) item.addEventListener(name, () => this.light());
    return item;
  }

  /**
   * Takes the reader's choice of some places at one spot, or of none.
   * @param {Place[]} places
   * @param {Group} [group] Given if these are only the first.
   */
  choose(places, group) {
    this.onChoice(places, group);
    this.display(places, group);
  }

  /**
   * Opens the panel for some places, or closes it if there are none.
   * @param {Place[]} places
   * @param {Group} [group]
   */
  display(places, group) {
    this.#chosen = places;
    this.light();
    this.panel.show(places, group);
  }
}
