// The search box as a way to get somewhere: by a place's name, or by coordinates.

import { byId, element } from "./element.js";
import { positionInWords } from "./place.js";
import { askJson, Latest } from "./requests.js";

/** @import { Place } from "./place.js" */
/** @typedef {{features: Place[], isCertain: boolean, problem: string | null}} Destinations */

/** @param {Place} destination */
export function nameOf({ geometry, properties }) {
  // Not "Lisbon, Lisbon, Portugal".
  return properties.label ? [...new Set(properties.label.split(", "))].join(", ") : positionInWords(geometry, 4);
}

export class Whereabouts {
  #asking = new Latest(byId("explore-problem"));
  #go;

  /** @param {(destination: Place, text: string) => void} go */
  constructor(go) {
    this.#go = go;
  }

  /** Shows something else in place of the offers. @param {...(HTMLElement | string)} children */
  say(...children) {
    this.#asking.cancel();
    byId("whereabouts").replaceChildren(...children);
  }

  /**
   * Offers to go to each place that the text may mean.
   * @param {string} text
   * @returns {Promise<Place | undefined>} The one that it means beyond doubt.
   */
  async offer(text) {
    /** @type {Place | undefined} */
    let certain;
    if (!text) return void this.say();
    await this.#asking.run(async (signal) => {
      /** @type {Destinations} */
      const { features, isCertain, problem } = await askJson(`page/whereabouts?${new URLSearchParams({ text })}`, signal);
      const offers = features.map((destination) =>
        element("button", { type: "button", className: "go", onclick: () => this.#go(destination, text) }, `Go to ${nameOf(destination)}`),
      );
      byId("whereabouts").replaceChildren(...offers, ...(problem ? [`Not read as coordinates: ${problem}.`] : []));
      if (isCertain) [certain] = features;
    });
    return certain;
  }
}
