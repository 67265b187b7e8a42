// The Explore tab: filters, and a list that follows the map.

import { keepInHistory, readAddress, writeAddress } from "./address.js";
import { byId, counted, element } from "./element.js";
import { ask, Latest } from "./requests.js";
import { boxOf } from "./shape.js";

/** @import { PlaceMap } from "./map.js" */
/** @import { Found, Place } from "./place.js" */

const PAGE = 30;
const FILTERS = ["text", "from", "to", "kind"];
const EXPORTS = [
  ["GeoJSON", "geojson", "places.geojson"],
  ["CSV", "csv", "places.csv"],
  ["IIIF Collection", "iiif", "collection.json"],
];
/** The most that `find` gives at once. */
const MOST_EXPORTED = 10_000;
/** From this zoom on, a cluster is as good as one spot. */
const STREET_ZOOM = 16;

export class Explore {
  #map;
  #form = /** @type {HTMLFormElement} */ (byId("filters"));
  #listing = new Latest(byId("explore-problem"));
  #marking = new Latest(byId("explore-problem"));
  #opening = new Latest(byId("explore-problem"));
  /** The cards in the list, by the ids of their places. @type {Map<Place["id"], HTMLElement>} */
  #cards = new Map();
  /** The search that the list shows. */
  #search = "";
  #timer = 0;

  /** @param {PlaceMap} map */
  constructor(map) {
    this.#map = map;
    const filter = (/** @type {number} */ delay) => {
      writeAddress(Object.fromEntries(FILTERS.map((name) => [name, this.#field(name).value.trim()])));
      this.#refreshIn(delay);
    };
    // Half a date is an error, so a date counts while it is typed only when it is whole.
    this.#form.oninput = ({ target }) => {
      const { name, value } = /** @type {HTMLInputElement} */ (target);
      if (!["from", "to"].includes(name) || /^(\d{4}(-\d\d-\d\d)?)?$/.test(value)) filter(200);
    };
    this.#form.onchange = () => filter(0);
    this.#form.onsubmit = (event) => event.preventDefault();
    this.#form.onkeydown = ({ key, target }) => {
      if (key !== "Enter" || target !== this.#field("text")) return;
      filter(200);
      this.#showAll();
    };
    byId("clear").onclick = () => {
      this.#form.reset();
      this.#field("text").focus();
      filter(0);
    };
    byId("everything").onclick = () => {
      keepInHistory();
      byId("map").focus();
      this.#showAll();
    };
    byId("more").onclick = () => this.#list(this.#search, this.#cards.size);
    byId("to-map").onclick = () => byId("map").focus();
  }

  /** Takes over the map, in the state that the URL gives. */
  async enter() {
    const state = readAddress();
    for (const name of FILTERS) this.#field(name).value = state.get(name) ?? "";
    this.#search = "";
    const map = this.#map;
    map.show([], true);
    map.onJump = keepInHistory;
    map.onCluster = (cluster) => this.#open(cluster);
    map.onChoice = (place) => {
      writeAddress({ place: String(place?.id ?? "") });
      this.#markChosen();
    };
    map.onMove = () => this.#refreshIn(80);
    const id = state.get("place");
    if (!map.goTo(state.get("map") ?? "")) return this.#showAll();
    this.#refreshIn(0);
    if (!id) return;
    await this.#opening.run(async (signal) => {
      const response = await fetch(`collections/places/items/${encodeURIComponent(id)}`, { signal });
      // A bookmark may outlive its place, and its view is still good.
      map.choose(response.ok ? [await response.json()] : []);
    });
  }

  leave() {
    clearTimeout(this.#timer);
    for (const work of [this.#listing, this.#marking, this.#opening]) work.cancel();
  }

  /** @param {string} name */
  #field(name) {
    return /** @type {HTMLInputElement} */ (this.#form.elements.namedItem(name));
  }

  /**
   * The filters as the server takes them.
   * @param {Record<string, string>} others
   */
  #parameters(others = {}) {
    const state = readAddress();
    const [kindName, kind] = this.#field("kind").value.split(":");
    const pairs = [...["text", "from", "to"].map((name) => [name, state.get(name) ?? ""]), [kindName, kind]];
    return new URLSearchParams([...pairs.filter(([, value]) => value), ...Object.entries(others)]).toString();
  }

  /**
   * @param {string} path
   * @param {AbortSignal} signal
   * @returns {Promise<Found>}
   */
  async #get(path, signal) {
    return (await ask(path, { signal })).json();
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

  /** @param {Place} cluster */
  #open({ bbox, properties: { count = 0 } }) {
    if (!bbox) return;
    const isOneSpot = (bbox[0] === bbox[2] && bbox[1] === bbox[3]) || this.#map.zoom >= STREET_ZOOM;
    if (!isOneSpot) {
      keepInHistory();
      this.#map.fit(boxOf(bbox), this.#map.zoom + 1);
      return;
    }
    this.#opening.run(async (signal) => {
      const search = this.#parameters({ bbox: bbox.join(), limit: String(Math.min(count, PAGE)) });
      this.#map.choose((await this.#get(`find?${search}`, signal)).features, count);
    });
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
    await Promise.all([this.#marking.run(mark, () => map.show([], true)), isSame || this.#list(search, 0)]);
    if (timer === this.#timer) byId("places").ariaBusy = "false";
  }

  /**
   * @param {string} search
   * @param {number} offset
   */
  #list(search, offset) {
    const list = async (/** @type {AbortSignal} */ signal) => {
      const [found, anywhere] = await Promise.all([
        this.#get(`find?${search}&limit=${PAGE}&offset=${offset}`, signal),
        this.#get(`find?${this.#parameters({ limit: "1" })}`, signal),
      ]);
      this.#search = search;
      this.#fill(found.features, offset);
      this.#describe(found.numberMatched, anywhere.numberMatched);
    };
    return this.#listing.run(list, () => {
      if (offset > 0) return;
      this.#search = "";
      this.#fill([], 0);
      byId("count").textContent = "No results";
      for (const id of ["everything", "more", "exports", "nothing"]) byId(id).hidden = true;
    });
  }

  /**
   * A card that stays in the list is kept, with its picture and the focus.
   * @param {Place[]} places
   * @param {number} offset
   */
  #fill(places, offset) {
    const focused = document.activeElement;
    const cards = places.map((place) => this.#cards.get(place.id) ?? this.#map.listed(place));
    if (offset === 0) this.#cards.clear();
    places.forEach(({ id }, index) => this.#cards.set(id, cards[index]));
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

  #markChosen() {
    const chosen = readAddress().get("place");
    for (const [id, item] of this.#cards) item.classList.toggle("chosen", id === chosen);
  }

  /**
   * @param {number} inView
   * @param {number} anywhere
   */
  #describe(inView, anywhere) {
    const isFiltered = this.#parameters() !== "";
    const all = counted(anywhere, "place");
    byId("count").textContent = inView < anywhere ? `${inView.toLocaleString("en")} of ${all} in view` : all;
    byId("everything").hidden = inView >= anywhere;
    byId("more").hidden = this.#cards.size >= inView;
    byId("nothing").hidden = inView > 0;
    byId("clear").hidden = !isFiltered;
    const [why] = byId("nothing").children;
    if (anywhere > 0) why.textContent = "Nothing in this part of the map. Move it, or show all.";
    else if (isFiltered) why.textContent = "Nothing matches these filters.";
    else why.textContent = "No places are loaded yet. You can try a manifest of your own under Check.";

    const links = EXPORTS.map(([name, format, download]) => {
      const href = `find?${this.#search}&limit=${MOST_EXPORTED}&format=${format}`;
      return element("a", { href, download }, name);
    });
    const what = inView > MOST_EXPORTED ? `Save the first ${MOST_EXPORTED.toLocaleString("en")} as` : "Save these as";
    byId("exports").replaceChildren(what, ...links);
    byId("exports").hidden = inView === 0;
  }
}
