// The Explore tab: filters, and a list that follows the map.

import { keepInHistory, readAddress, writeAddress } from "./address.js";
import { listCollections, offerCollection } from "./collections.js";
import { byId, counted, element } from "./element.js";
import { askObject, objectView } from "./object.js";
import { Overlay } from "./overlay.js";
import { askJson, Latest } from "./requests.js";
import { boxAround, boxOf } from "./shape.js";
import { atlasCard } from "./sheets.js";
import { Timeline } from "./timeline.js";
import { nameOf, Whereabouts } from "./whereabouts.js";

/** @import { PlaceMap } from "./map.js" */
/** @import { Found, Place } from "./place.js" */
/** @import { Entry } from "./sheets.js" */
/** @typedef {{entries: Entry[], total: number, numberMatched: number, undated: number}} Listed */

const PAGE = 30;
const FILTERS = ["text", "from", "to", "kind", "collection"];
const EXPORTS = [
  ["GeoJSON", "geojson", "places.geojson"],
  ["CSV", "csv", "places.csv"],
  ["IIIF Collection", "iiif", "collection.json"],
];
/** From this zoom on, a cluster is as good as one spot. */
const STREET_ZOOM = 16;
/** How near to go to a town that was searched for, and to coordinates. */
const [TOWN_ZOOM, SPOT_ZOOM] = [11, 13];

export class Explore {
  #map;
  #form = /** @type {HTMLFormElement} */ (byId("filters"));
  #listing = new Latest(byId("explore-problem"));
  #marking = new Latest(byId("explore-problem"));
  #opening = new Latest(byId("explore-problem"));
  #counting = new Latest(byId("explore-problem"));
  #timeline = new Timeline(this.#field("from"), this.#field("to"));
  #whereabouts = new Whereabouts((destination, text) => this.#go(destination, text));
  #overlay;
  /** @type {Latest | undefined} */
  #describing;
  /** The cards in the list, by what they show. @type {Map<string, HTMLElement>} */
  #cards = new Map();
  /** The searches that the list and the histogram show. */
  #search = "";
  #dated = "";
  #timer = 0;
  /** The place that the URL came with. Its view came too, so the map stays where it is. */
  #bookmarked = "";
  /** The place whose whole atlas was asked for. @type {Place | undefined} */
  #withAtlas;

  /** @param {PlaceMap} map */
  constructor(map) {
    this.#map = map;
    this.#overlay = new Overlay(map);
    // Half a date is an error, so a date counts while it is typed only when it is whole.
    this.#form.oninput = ({ target }) => {
      const { name, value } = /** @type {HTMLInputElement} */ (target);
      if (name === "text") this.#offer();
      if (!["from", "to"].includes(name) || /^(\d{4}(-\d\d-\d\d)?)?$/.test(value)) this.#filter(200);
    };
    this.#form.onchange = ({ target }) => {
      this.#filter(0);
      if (target === this.#field("collection") && this.#field("collection").value) this.#showAll();
    };
    this.#form.onsubmit = (event) => event.preventDefault();
    this.#field("text").onkeydown = ({ key, isComposing }) => void (key === "Enter" && !isComposing && this.#submit());
    byId("unfold").onclick = () => (byId("unfold").ariaExpanded = String(byId("unfold").ariaExpanded !== "true"));
    byId("clear").onclick = () => {
      this.#form.reset();
      this.#field("text").focus();
      this.#offer();
      this.#filter(0);
    };
    byId("everything").onclick = () => {
      keepInHistory();
      byId("map").focus();
      this.#showAll();
    };
    byId("more").onclick = () => this.#list(this.#search, this.#cards.size);
    byId("to-map").onclick = () => byId("map").focus();
    new Latest(byId("explore-problem")).run(() => listCollections(this.#field("collection")));
  }

  /** Takes over the map, in the state that the URL gives. */
  async enter() {
    const state = readAddress();
    offerCollection(this.#field("collection"), state.get("collection"));
    for (const name of FILTERS) this.#field(name).value = state.get(name) ?? "";
    this.#search = this.#dated = "";
    this.#offer();
    const map = this.#map;
    map.show([], true);
    map.onJump = keepInHistory;
    map.onCluster = (cluster) => this.#open(cluster);
    map.onChoice = (place) => this.#noteChoice(place);
    map.panel.describe = (place) => this.#describeObject(place);
    map.onMove = () => this.#refreshIn(80);
    const id = state.get("place");
    const hasView = map.goTo(state.get("map") ?? "");
    if (hasView) this.#refreshIn(0);
    else await this.#showAll();
    if (!id) return;
    await this.#opening.run(async (signal) => {
      const response = await fetch(`page/object?${new URLSearchParams({ place: id })}`, { signal });
      this.#bookmarked = hasView ? id : "";
      // A bookmark may outlive its place, and its view is still good.
      map.choose(response.ok ? [(await response.json()).feature] : []);
    });
  }

  leave() {
    clearTimeout(this.#timer);
    for (const work of [this.#listing, this.#marking, this.#opening, this.#counting, this.#describing]) work?.cancel();
    this.#whereabouts.say();
    this.#overlay.clear();
    this.#map.pin();
    this.#map.panel.describe = null;
  }

  /** @param {number} delay */
  #filter(delay) {
    writeAddress(Object.fromEntries(FILTERS.map((name) => [name, this.#field(name).value.trim()])));
    this.#timeline.follow();
    this.#refreshIn(delay);
  }

  #offer() {
    this.#map.pin();
    return this.#whereabouts.offer(this.#field("text").value.trim());
  }

  /** Enter goes to the place that the text means, unless nothing is held there and its words do find something. */
  async #submit() {
    const text = this.#field("text").value.trim();
    this.#filter(200);
    const destination = await this.#offer();
    const box = destination && boxAround([destination.geometry]);
    if (!destination || !box) return this.#showAll();
    await this.#opening.run(async (signal) => {
      const count = async (/** @type {Record<string, string>} */ others) =>
        (await this.#get(`find?${this.#parameters({ ...others, limit: "0" })}`, signal)).numberMatched;
      const isPoint = destination.geometry.type === "Point";
      const there = count({ text: "", ...(isPoint ? { near: `${box[0]},${box[1]}`, radius: "15km" } : { bbox: box.join() }) });
      const [held, mentions] = await Promise.all([there, count({})]);
      if (held === 0 && mentions > 0 && destination.properties.label) this.#showAll();
      else this.#go(destination, text, mentions);
    });
  }

  /**
   * The text stops being a filter, since few maps of a town have its name in their titles.
   * @param {Place} destination
   * @param {string} text
   * @param {number} [mentions] How many places have its words, if that is known.
   */
  #go(destination, text, mentions) {
    const { geometry, properties } = destination;
    const box = boxAround([geometry]);
    if (!box) return;
    keepInHistory();
    const field = this.#field("text");
    if (byId("whereabouts").contains(document.activeElement)) byId("map").focus();
    field.value = "";
    this.#filter(0);
    this.#map.choose([]);
    this.#map.fit(box, geometry.type !== "Point" ? 0 : properties.label ? TOWN_ZOOM : SPOT_ZOOM);
    this.#map.pin(geometry.type === "Point" && !properties.label ? geometry.coordinates : undefined);
    const onclick = () => {
      field.value = text;
      field.focus();
      this.#offer();
      this.#filter(0);
      this.#showAll();
    };
    const offer = mentions ? `${counted(mentions, "place")} with “${text}” in the record` : `Look for “${text}” in records`;
    const words = properties.label && mentions !== 0 && element("button", { type: "button", className: "link", onclick }, offer);
    this.#whereabouts.say(element("p", {}, "Moved to ", element("b", {}, nameOf(destination)), ". ", words));
  }

  /** @param {Place | undefined} place */
  #noteChoice(place) {
    const isBookmarked = place?.id === this.#bookmarked;
    if (!isBookmarked) this.#bookmarked = "";
    this.#describing?.cancel();
    this.#overlay.clear();
    writeAddress({ place: String(place?.id ?? "") });
    if (place && place === this.#withAtlas) writeAddress({ sheets: "all" });
    else if (!isBookmarked && !this.#overlay.hasSheet(place)) writeAddress({ sheets: "" });
    this.#withAtlas = undefined;
    this.#markChosen();
  }

  /** @param {Place} place */
  #describeObject(place) {
    const { view, problem, complete } = objectView(place, () => this.#map.zoomTo([place]));
    // A reader who picks one sheet of an atlas that is drawn has it in sight.
    const mayMove = place.id !== this.#bookmarked && !(readAddress().has("sheets") && this.#overlay.hasSheet(place));
    this.#bookmarked = "";
    this.#describing = new Latest(problem);
    this.#describing.run(async (signal) => {
      const object = await askObject(place.id, signal);
      complete(object.records, place.properties.source === "georeference" ? this.#overlay.show(place, object, mayMove) : null);
    }, () => complete([], null));
    return view;
  }

  /** @param {string} name */
  #field(name) {
    return /** @type {HTMLInputElement} */ (this.#form.elements.namedItem(name));
  }

  /**
   * The filters as the server takes them.
   * @param {Record<string, string>} others An empty one takes a filter away.
   */
  #parameters(others = {}) {
    const state = readAddress();
    const [kindName, kind] = this.#field("kind").value.split(":");
    const stated = Object.fromEntries(FILTERS.filter((name) => name !== "kind").map((name) => [name, state.get(name) ?? ""]));
    return new URLSearchParams(Object.entries({ ...stated, [kindName]: kind, ...others }).filter(([, value]) => value)).toString();
  }

  /**
   * @param {string} path
   * @param {AbortSignal} signal
   * @returns {Promise<Found>}
   */
  #get(path, signal) {
    return askJson(path, signal);
  }

  /** Brings all that the filters let through into view. */
  #showAll() {
    const fit = async (/** @type {AbortSignal} */ signal) => {
      const { bbox } = await this.#get(`page/clusters?${this.#parameters({ zoom: "0" })}`, signal);
      if (bbox) this.#map.fit(boxOf(bbox));
      this.#refreshIn(0);
    };
    return this.#opening.run(fit, () => this.#refreshIn(0));
  }

  /** @param {Place} cluster Or a region. */
  #open({ bbox, properties: { count = 0, gazetteerEntry = "", label } }) {
    const isOneSpot = !bbox || (bbox[0] === bbox[2] && bbox[1] === bbox[3]) || this.#map.zoom >= STREET_ZOOM;
    if (!isOneSpot) {
      keepInHistory();
      this.#map.fit(boxOf(bbox), this.#map.zoom + 1);
      return;
    }
    const fetch = this.#pages(this.#parameters({ bbox: bbox?.join() ?? "", entry: gazetteerEntry }));
    const where = gazetteerEntry ? `somewhere in ${label}` : "here";
    this.#opening.run(async (signal) => this.#map.choose((await fetch(0, signal)).slice(0, count), { total: count, where, fetch }));
  }

  /** @param {string} search */
  #pages(search) {
    return async (/** @type {number} */ offset, /** @type {AbortSignal} */ signal) =>
      (await this.#get(`page/group?${search}&limit=${PAGE}&offset=${offset}`, signal)).features;
  }

  /** @param {number} delay In milliseconds. */
  #refreshIn(delay) {
    clearTimeout(this.#timer);
    byId("places").ariaBusy = "true";
    this.#timer = setTimeout(() => this.#refresh(), delay);
  }

  async #refresh() {
    const map = this.#map;
    const timer = this.#timer;
    writeAddress({ map: map.view });
    const search = this.#parameters({ bbox: map.bbox(0) });
    // A lower zoom than the true one spaces the clusters out.
    const around = this.#parameters({ bbox: map.bbox(0.15), zoom: Math.max(map.zoom - 0.3, 0).toFixed(2) });
    const mark = async (/** @type {AbortSignal} */ signal) => {
      map.show((await this.#get(`page/clusters?${around}`, signal)).features, true);
    };
    const isSame = search === this.#search;
    if (isSame) this.#listing.cancel();
    const dated = this.#parameters({ bbox: map.bbox(0), from: "", to: "" });
    const count = async (/** @type {AbortSignal} */ signal) => {
      if (dated !== this.#dated) this.#timeline.show(await askJson(`page/dates?${dated}`, signal));
      this.#dated = dated;
    };
    await Promise.all([this.#marking.run(mark, () => map.show([], true)), this.#counting.run(count), isSame || this.#list(search, 0)]);
    if (timer === this.#timer) byId("places").ariaBusy = "false";
  }

  /**
   * @param {string} search
   * @param {number} offset
   */
  #list(search, offset) {
    const list = async (/** @type {AbortSignal} */ signal) => {
      /** @type {[Listed, Found]} */
      const [listed, anywhere] = await Promise.all([
        askJson(`page/list?${search}&limit=${PAGE}&offset=${offset}`, signal),
        this.#get(`find?${this.#parameters({ limit: "0" })}`, signal),
      ]);
      this.#search = search;
      this.#fill(listed.entries, offset);
      this.#describe(listed, anywhere.numberMatched);
    };
    return this.#listing.run(list, () => {
      if (offset > 0) return;
      this.#search = "";
      this.#fill([], 0);
      byId("count").textContent = "No results";
      byId("undated").textContent = "";
      for (const id of ["everything", "more", "exports", "nothing"]) byId(id).hidden = true;
    });
  }

  /**
   * A card that stays in the list is kept, with its picture and the focus.
   * @param {Entry[]} entries
   * @param {number} offset
   */
  #fill(entries, offset) {
    const focused = document.activeElement;
    const keyOf = (/** @type {Entry} */ { count, features }) => [count, ...features.map(({ id }) => id)].join();
    const cards = entries.map((entry) => this.#cards.get(keyOf(entry)) ?? this.#card(entry));
    if (offset === 0) this.#cards.clear();
    entries.forEach((entry, index) => this.#cards.set(keyOf(entry), cards[index]));
    this.#markChosen();
    if (offset > 0) {
      byId("places").append(...cards);
      cards[0]?.querySelector("button")?.focus();
      return;
    }
    byId("places").replaceChildren(...cards);
    if (focused instanceof HTMLElement && byId("places").contains(focused)) focused.focus({ preventScroll: true });
    else byId("scroller").scrollTop = 0;
  }

  /** @param {Entry} entry */
  #card(entry) {
    const { atlas, features } = entry;
    if (!atlas) return this.#map.listed(features[0]);
    return atlasCard(entry, this.#map, {
      chooseAll: (sheet) => this.#map.choose([(this.#withAtlas = sheet)]),
      fetch: (offset, signal) => this.#pages(`${this.#search}&${new URLSearchParams({ atlas: atlas.id })}`)(offset, signal),
    });
  }

  #markChosen() {
    const chosen = readAddress().get("place");
    for (const card of this.#cards.values()) {
      for (const item of [card, ...card.querySelectorAll("li")]) item.classList.toggle("chosen", item.dataset.place === chosen);
    }
  }

  /**
   * @param {Listed} listed
   * @param {number} anywhere
   */
  #describe({ numberMatched: inView, total, undated }, anywhere) {
    const isFiltered = this.#parameters() !== "";
    const all = counted(anywhere, "place");
    byId("count").textContent = inView < anywhere ? `${inView.toLocaleString("en")} of ${all} in view` : all;
    byId("everything").hidden = inView >= anywhere;
    byId("more").hidden = this.#cards.size >= total;
    const hidden = `${counted(undated, "place")} in view ${undated === 1 ? "is" : "are"} hidden for having no date.`;
    byId("undated").textContent = undated > 0 ? hidden : "";
    byId("nothing").hidden = inView > 0;
    byId("clear").hidden = !isFiltered;
    const [why] = byId("nothing").children;
    if (anywhere > 0) why.textContent = "Nothing in this part of the map. Move it, or show all.";
    else if (byId("whereabouts").querySelector(".go")) why.textContent = "Nothing matches these words, but you can go to the place.";
    else if (isFiltered) why.textContent = "Nothing matches these filters.";
    else why.textContent = "No places are loaded yet.";

    const links = EXPORTS.map(([name, format, download]) => {
      const href = `find?${this.#search}&limit=all&format=${format}`;
      return element("a", { href, download }, name);
    });
    byId("exports").replaceChildren("Save these as", ...links);
    byId("exports").hidden = inView === 0;
  }
}
