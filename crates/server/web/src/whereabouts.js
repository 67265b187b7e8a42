// The search box as a way to get somewhere: by a place's name, or by coordinates.

import { byId, element } from "./element.js";
import { phrase, say } from "./language.js";
import { positionInWords } from "./place.js";
import { Latest } from "./requests.js";

/** @import { Place } from "./place.js" */
/** @import { Search, Source } from "./source.js" */
/** @typedef {{go(destination: Place, text: string): void, searchWords(text: string): void}} Actions */

/** @param {Place} destination */
function nameOf({ geometry, properties }) {
  // Not "Lisbon, Lisbon, Portugal".
  return properties.label ? [...new Set(properties.label.split(", "))].join(", ") : positionInWords(geometry, 4);
}

export class Whereabouts {
  #source;
  #actions;
  #asking = new Latest(byId("explore-problem"));
  #counting = new Latest(byId("explore-problem"));
  /** After a move to a named place: the name, and the offer to find it in records. @type {{text: string, button: HTMLElement} | undefined} */
  #arrival;

  /**
   * @param {Source} source
   * @param {Actions} actions
   */
  constructor(source, actions) {
    this.#source = source;
    this.#actions = actions;
  }

  clear() {
    this.#asking.cancel();
    this.#counting.cancel();
    this.#arrival = undefined;
    byId("whereabouts").replaceChildren();
  }

  /**
   * Offers to go to each place that the text may mean.
   * @param {string} text
   * @returns {Promise<Place | undefined>} The one that it means beyond doubt.
   */
  async offer(text) {
    /** @type {Place | undefined} */
    let certain;
    if (!text || this.#arrival) this.clear();
    if (!text) return undefined;
    await this.#asking.run(async (signal) => {
      const { features, isCertain, problem } = await this.#source.destinations(text, signal);
      const offers = features.map((destination) => {
        const onclick = () => this.#actions.go(destination, text);
        return element("button", { type: "button", className: "go", onclick }, say("goTo", { place: nameOf(destination) }));
      });
      byId("whereabouts").replaceChildren(...offers, ...(problem ? [say("notCoordinates", { problem })] : []));
      if (isCertain) [certain] = features;
    });
    return certain;
  }

  /**
   * Says where the map has gone.
   * @param {Place} destination
   * @param {string} text What the reader typed.
   */
  arrive(destination, text) {
    this.clear();
    const button = element("button", { type: "button", className: "link", hidden: true, onclick: () => this.#actions.searchWords(text) });
    if (destination.properties.label) this.#arrival = { text, button };
    byId("whereabouts").append(element("p", {}, ...phrase("movedTo", { place: element("b", {}, nameOf(destination)) }), " ", button));
  }

  /** Says how many places have the name in their records, under the filters as they are now. @param {Search} filters */
  async recount(filters) {
    if (!this.#arrival) return;
    const { text, button } = this.#arrival;
    await this.#counting.run(async (signal) => {
      const n = await this.#source.count({ ...filters, text }, signal);
      Object.assign(button, { textContent: say("mentions", { n, text }), hidden: n === 0 });
    });
  }
}
