// The panel on the map that shows what was chosen.

import { card } from "./card.js";
import { byId, element } from "./element.js";
import { say } from "./language.js";
import { Latest } from "./requests.js";

/** @import { PlaceMap } from "./map.js" */
/** @import { Place } from "./place.js" */
/**
 * What is known of places of which only the first are at hand.
 * @typedef {object} Group
 * @property {number} total
 * @property {string} [region] Given if they are not at one spot, but somewhere in the region of this name.
 * @property {Record<string, string>} [address] How the address names them.
 * @property {(offset: number, signal: AbortSignal) => Promise<Place[]>} fetch
 */

const PAGE = 20;

export class Panel {
  /** Gives the fuller view of one place, where the tab has one. @type {((place: Place) => HTMLElement) | null} */
  describe = null;

  #map;
  /** @type {Element | null} */
  #opener = null;
  /** Whether the panel was opened from the list, which may have been drawn anew since. */
  #isFromList = false;

  /** @param {PlaceMap} map */
  constructor(map) {
    this.#map = map;
    byId("close").onclick = () => map.choose([]);
    addEventListener("keydown", ({ key }) => key === "Escape" && !byId("detail").hidden && map.choose([]));
  }

  /** How many pixels of the map's left side it hides. */
  get cover() {
    const [panel, map] = [byId("detail"), byId("map")].map((it) => it.getBoundingClientRect());
    return panel.top < map.top + map.height / 2 && panel.width < map.width * 0.6 ? Math.max(panel.right - map.left, 0) : 0;
  }

  /**
   * Closes it if there are no places.
   * @param {Place[]} places
   * @param {Group} [group]
   */
  show(places, group) {
    const panel = byId("detail");
    const hadFocus = panel.contains(document.activeElement);
    if (!hadFocus) {
      this.#opener = document.activeElement;
      this.#isFromList = byId("places").contains(this.#opener);
    }
    const shown = panel.dataset.place;
    panel.dataset.place = String(places[0]?.id);
    panel.hidden = places.length === 0;
    if (panel.hidden) {
      byId("detail-body").replaceChildren();
      if (hadFocus) this.#wayBack(shown).focus({ preventScroll: true });
      return;
    }
    const atHand = { total: places.length, fetch: async (/** @type {number} */ from) => places.slice(from) };
    const isAlone = (group ?? atHand).total === 1;
    this.#fill(isAlone && this.describe ? this.describe(places[0]) : this.#list(places, group ?? atHand));
  }

  /** Where the focus goes when the panel closes. @param {string | undefined} id Of the place that was shown. */
  #wayBack(id) {
    if (this.#opener instanceof HTMLElement && this.#opener.isConnected && this.#opener !== document.body) return this.#opener;
    const items = this.#isFromList ? [...byId("places").querySelectorAll("li")] : [];
    return (items.find((item) => item.dataset.place === id) ?? items[0])?.querySelector("button") ?? byId("map");
  }

  /** @param {...HTMLElement} children */
  #fill(...children) {
    byId("detail-body").replaceChildren(...children);
    byId("detail-body").scrollTop = 0;
    byId("detail").focus({ preventScroll: true });
  }

  /**
   * @param {Place[]} places
   * @param {Group} group
   */
  #list(places, group) {
    const { total, region = "", fetch } = group;
    const cards = element("ol", { className: "cards" });
    const problem = element("p", { className: "problem", role: "alert" });
    const more = element("button", { className: "more" }, say("moreOfThese"));
    const zoom = element("button", { className: "zoom", onclick: () => this.#map.zoomTo(places) }, say("zoomHere"));
    const heading = total > 1 && element("h2", {}, say(region ? "placesIn" : "placesHere", { n: total, region }));
    const list = element("div", {}, heading, cards, problem, more, zoom);

    const open = (/** @type {Place} */ place) => {
      const { scrollTop } = byId("detail-body");
      const onclick = () => {
        this.#map.choose(places, group);
        this.#fill(list);
        byId("detail-body").scrollTop = scrollTop;
      };
      this.#map.choose([place]);
      byId("detail-body").prepend(element("button", { className: "link back", onclick }, say(region ? "allIn" : "allHere", { n: total, region })));
    };
    const add = (/** @type {Place[]} */ further) => {
      const shown = further.slice(0, Math.min(PAGE, total - cards.children.length));
      cards.append(...shown.map((place) => card(place, this.describe ? () => open(place) : undefined)));
      more.hidden = shown.length === 0 || cards.children.length >= total;
    };
    const fetching = new Latest(problem);
    more.onclick = () =>
      fetching.run(async (signal) => {
        const offset = cards.children.length;
        add(await fetch(offset, signal));
        (cards.children[offset]?.querySelector("button") ?? zoom).focus();
      });
    add(places);
    return list;
  }
}
