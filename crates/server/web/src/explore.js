// The Explore tab: a map, and a list that follows the view and the filters.
//
// The address is the one state. A control changes the address, and then all that is shown is brought in line with it.

import { keepInHistory, readAddress, writeAddress } from "./address.js";
import { Choice } from "./choice.js";
import { listCollections } from "./collections.js";
import { byId } from "./element.js";
import { field, Filters, searchInAddress } from "./filters.js";
import { PlaceList } from "./list.js";
import { periodOf } from "./period.js";
import { Latest } from "./requests.js";
import { offerSaving } from "./saving.js";
import { boxAround, boxNear } from "./shape.js";
import { Whereabouts } from "./whereabouts.js";

/** @import { PlaceMap } from "./map.js" */
/** @import { Place } from "./place.js" */
/** @import { Search, Source } from "./source.js" */

/** How near to go to a town that was searched for, and to coordinates. */
const [TOWN_ZOOM, SPOT_ZOOM] = [11, 13];
/** What lies within so many kilometres of a town's point counts as held there. */
const TOWN_REACH = 15;
/** How long the map must rest before the list follows it, in milliseconds. */
const MOVING_PAUSE = 80;

export class Explore {
  #map;
  #source;
  #filters = new Filters((name, delay) => this.#filterChanged(name, delay));
  #whereabouts;
  #choice;
  #list;
  #refreshing = new Latest(byId("explore-problem"));
  #marking = new Latest(byId("explore-problem"));
  #dating = new Latest(byId("explore-problem"));
  #moving = new Latest(byId("explore-problem"));
  /** The search whose dates the timeline shows. */
  #dated = "";
  #timer = 0;

  /**
   * @param {PlaceMap} map
   * @param {Source} source
   */
  constructor(map, source) {
    this.#map = map;
    this.#source = source;
    this.#whereabouts = new Whereabouts(source, {
      go: (destination, text) => this.#go(destination, text),
      searchWords: (text) => this.#searchWords(text),
    });
    this.#choice = new Choice(map, source);
    this.#list = new PlaceList(map, source, (sheet) => this.#choice.chooseAtlas(sheet));
    this.#choice.onChange = () => this.#list.markChosen();
    field("text").onkeydown = ({ key, isComposing }) => void (key === "Enter" && !isComposing && this.#submit());
    byId("everything").onclick = () => {
      keepInHistory();
      byId("map").focus();
      this.#showAll();
    };
    byId("to-map").onclick = () => byId("map").focus();
    offerSaving(source, () => this.#list.search);
    new Latest(byId("explore-problem")).run(async (signal) => listCollections(field("collection"), await source.collections(signal)));
  }

  /** Takes over the map, in the state that the address gives. */
  async enter() {
    const map = this.#map;
    const hasView = map.goTo(readAddress().get("map") ?? "");
    map.show([], true);
    map.onJump = keepInHistory;
    map.onMove = () => this.#refreshIn(MOVING_PAUSE);
    this.#filters.follow();
    this.#choice.enter();
    this.#list.markChosen();
    this.#offer();
    if (hasView) {
      this.#refreshIn(0);
      this.#choice.follow("stay");
    } else {
      await this.#showAll(() => this.#choice.follow("reveal"));
    }
  }

  leave() {
    clearTimeout(this.#timer);
    this.#timer = 0;
    for (const work of [this.#refreshing, this.#marking, this.#dating, this.#moving]) work.cancel();
    this.#list.stop();
    this.#choice.leave();
    this.#whereabouts.clear();
    this.#map.pin();
  }

  /**
   * @param {string} name
   * @param {number} delay
   */
  #filterChanged(name, delay) {
    this.#moving.cancel();
    this.#choice.dismissProblem();
    if (name === "text") this.#offer();
    if (name === "collection" && field("collection").value) this.#showAll();
    else this.#refreshIn(delay);
  }

  #offer() {
    this.#map.pin();
    return this.#whereabouts.offer(searchInAddress().text ?? "");
  }

  /** Enter goes to the place that the text means, unless nothing is held there and its words do find something. */
  #submit() {
    this.#filters.commit("text", 0);
    const search = searchInAddress();
    this.#move(async (signal) => {
      const destination = await this.#offer();
      signal.throwIfAborted();
      const box = destination && boxAround([destination.geometry]);
      if (!destination || !box) return this.#fitAll(signal);
      const bbox = (destination.geometry.type === "Point" ? boxNear(box, TOWN_REACH) : box).join();
      const [held, mentions] = await Promise.all([this.#source.count({ ...search, text: "", bbox }, signal), this.#source.count(search, signal)]);
      signal.throwIfAborted();
      if (held === 0 && mentions > 0 && destination.properties.label) await this.#fitAll(signal);
      else this.#go(destination, search.text ?? "");
    });
  }

  /**
   * The text stops being a filter, since few maps of a town have its name in their titles.
   * @param {Place} destination
   * @param {string} text
   */
  #go(destination, text) {
    const { geometry, properties } = destination;
    const box = boxAround([geometry]);
    if (!box) return;
    this.#moving.cancel();
    if (byId("whereabouts").contains(document.activeElement)) byId("map").focus();
    keepInHistory();
    writeAddress({ text: "" });
    this.#filters.follow();
    this.#choice.close();
    this.#map.fit(box, geometry.type !== "Point" ? 0 : properties.label ? TOWN_ZOOM : SPOT_ZOOM);
    this.#map.pin(geometry.type === "Point" && !properties.label ? geometry.coordinates : undefined);
    this.#whereabouts.arrive(destination, text);
    this.#refreshIn(0);
  }

  /** Takes a text as words after all. @param {string} text */
  #searchWords(text) {
    field("text").value = text;
    field("text").focus();
    this.#filters.commit("text", 0);
    this.#showAll();
  }

  /** Brings all that the filters let through into view. @param {() => void} [then] */
  #showAll(then) {
    return this.#move(async (signal) => {
      await this.#fitAll(signal);
      then?.();
    });
  }

  /** Runs work that may move the map, and holds the list back until it is over. @param {(signal: AbortSignal) => Promise<void>} work */
  #move(work) {
    clearTimeout(this.#timer);
    this.#timer = 0;
    byId("places").ariaBusy = "true";
    const withRefresh = async (/** @type {AbortSignal} */ signal) => {
      periodOf(searchInAddress());
      await work(signal);
      this.#refreshIn(0);
    };
    return this.#moving.run(withRefresh, () => this.#refreshIn(0));
  }

  /** @param {AbortSignal} signal */
  async #fitAll(signal) {
    const box = await this.#source.extent(searchInAddress(), signal);
    if (box) this.#map.fit(box);
  }

  /** @param {number} delay In milliseconds. */
  #refreshIn(delay) {
    clearTimeout(this.#timer);
    writeAddress({ map: this.#map.view });
    byId("places").ariaBusy = "true";
    const timer = (this.#timer = setTimeout(async () => {
      await this.#refreshing.run(() => this.#refresh(), () => this.#showNothing());
      if (timer === this.#timer) byId("places").ariaBusy = "false";
    }, delay));
  }

  /** The marks, the timeline and the list are each asked for apart, so that the failure of one spares the others. */
  async #refresh() {
    const filters = searchInAddress();
    periodOf(filters);
    const search = { ...filters, bbox: this.#map.bbox(0) };
    await Promise.all([this.#list.show(search), this.#mark(filters), this.#showDates(search), this.#whereabouts.recount(filters)]);
  }

  #showNothing() {
    this.#marking.cancel();
    this.#list.stop();
    this.#list.showNothing();
    this.#map.show([], true);
  }

  /** @param {Search} filters */
  #mark(filters) {
    const map = this.#map;
    // A lower zoom than the true one spaces the clusters out.
    const zoom = Math.max(map.zoom - 0.3, 0);
    const work = async (/** @type {AbortSignal} */ signal) => map.show(await this.#source.marks({ ...filters, bbox: map.bbox(0.15) }, zoom, signal), true);
    return this.#marking.run(work, () => map.show([], true));
  }

  /** @param {Search} search */
  #showDates(search) {
    const anyTime = { ...search, from: "", to: "", undated: "" };
    return this.#dating.run(async (signal) => {
      if (JSON.stringify(anyTime) !== this.#dated) this.#filters.timeline.show(await this.#source.dates(anyTime, signal));
      this.#dated = JSON.stringify(anyTime);
    });
  }
}
