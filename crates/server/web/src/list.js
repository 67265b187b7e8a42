// The list of the places in view, with its count, and what it says when it is short or empty.

import { readAddress } from "./address.js";
import { byId, element } from "./element.js";
import { say } from "./language.js";
import { forReader } from "./place.js";
import { Latest } from "./requests.js";
import { atlasCard } from "./sheets.js";
import { manifestLinks } from "./viewers.js";

/** @import { PlaceMap } from "./map.js" */
/** @import { Place } from "./place.js" */
/** @import { Entry, Listed, Search, Source } from "./source.js" */

/** A reader who finds no more places than this is probably after one object, which may have no place. */
const FEW_PLACES = 30;

/** @param {Entry} entry */
function keyOf({ count, features }) {
  return [count, ...features.map(({ id }) => id)].join();
}

export class PlaceList {
  /** The search whose places are listed. @type {Search | null} */
  search = null;

  #map;
  #source;
  #chooseAtlas;
  #listing = new Latest(byId("explore-problem"));
  #extending = new Latest(byId("explore-problem"));
  #seekingUnplaced = new Latest(byId("explore-problem"));
  /** The cards in the list, by what they show. @type {Map<string, HTMLElement>} */
  #cards = new Map();
  /** The words for which the objects without a place are shown. */
  #unplacedText = "";

  /**
   * @param {PlaceMap} map
   * @param {Source} source
   * @param {(sheet: Place) => void} chooseAtlas
   */
  constructor(map, source, chooseAtlas) {
    this.#map = map;
    this.#source = source;
    this.#chooseAtlas = chooseAtlas;
    byId("more").onclick = () => this.#extend();
  }

  stop() {
    for (const work of [this.#listing, this.#extending, this.#seekingUnplaced]) work.cancel();
  }

  /** @param {Search} search */
  async show(search) {
    this.#listing.cancel();
    if (JSON.stringify(search) === JSON.stringify(this.search)) return;
    this.#extending.cancel();
    const work = async (/** @type {AbortSignal} */ signal) => {
      const [listed, anywhere] = await Promise.all([this.#source.list(search, 0, signal), this.#source.count({ ...search, bbox: "" }, signal)]);
      signal.throwIfAborted();
      this.#extending.cancel();
      this.search = search;
      this.#fill(listed.entries);
      this.#describe(search, listed, anywhere);
      this.#showUnplaced(anywhere <= FEW_PLACES ? (search.text ?? "") : "");
    };
    await this.#listing.run(work, () => this.showNothing());
  }

  /** Empties the list, for a search that cannot be made. */
  showNothing() {
    this.search = null;
    this.#fill([]);
    this.#showUnplaced("");
    byId("count").textContent = say("noResults");
    byId("undated").textContent = "";
    for (const id of ["everything", "more", "nothing", "with-undated", "save-list"]) byId(id).hidden = true;
  }

  /** Picks out the card of the place that the address names. */
  markChosen() {
    const chosen = readAddress().get("place");
    for (const card of this.#cards.values()) {
      for (const item of [card, ...card.querySelectorAll("li")]) item.classList.toggle("chosen", item.dataset.place === chosen);
    }
  }

  #extend() {
    const { search } = this;
    if (!search) return;
    this.#extending.run(async (signal) => {
      const { entries, total } = await this.#source.list(search, this.#cards.size, signal);
      const cards = entries.map((entry) => this.#card(entry));
      entries.forEach((entry, index) => this.#cards.set(keyOf(entry), cards[index]));
      byId("places").append(...cards);
      byId("more").hidden = this.#cards.size >= total;
      this.markChosen();
      cards[0]?.querySelector("button")?.focus();
    });
  }

  /** A card that stays in the list is kept, with its picture and the focus. @param {Entry[]} entries */
  #fill(entries) {
    const focused = document.activeElement;
    this.#cards = new Map(entries.map((entry) => [keyOf(entry), this.#cards.get(keyOf(entry)) ?? this.#card(entry)]));
    this.markChosen();
    byId("places").replaceChildren(...this.#cards.values());
    if (focused instanceof HTMLElement && byId("places").contains(focused)) focused.focus({ preventScroll: true });
    else byId("scroller").scrollTop = 0;
  }

  /** @param {Entry} entry */
  #card(entry) {
    const { atlas, features } = entry;
    if (!atlas) return this.#map.listed(features[0]);
    return atlasCard(entry, this.#map, {
      chooseAll: this.#chooseAtlas,
      fetch: async (offset, signal) => (await this.#source.group({ ...this.search, atlas: atlas.id }, offset, signal)).features,
    });
  }

  /**
   * @param {Search} search
   * @param {Listed} listed
   * @param {number} anywhere How many places match, in view or not.
   */
  #describe(search, { numberMatched: inView, total, undated }, anywhere) {
    const isFiltered = Object.values({ ...search, bbox: "", undated: "" }).some(Boolean);
    byId("count").textContent = inView < anywhere ? say("placesInView", { some: inView, n: anywhere }) : say("places", { n: anywhere });
    byId("everything").hidden = inView >= anywhere;
    byId("more").hidden = this.#cards.size >= total;
    byId("undated").textContent = undated > 0 ? say("undatedHidden", { n: undated }) : "";
    byId("with-undated").hidden = undated === 0 && !(search.undated && (search.from || search.to));
    byId("save-list").hidden = inView === 0;
    byId("nothing").hidden = inView > 0;
    byId("clear").hidden = !isFiltered;
    const [why] = byId("nothing").children;
    if (anywhere > 0) why.textContent = say("nothingHere");
    else if (byId("whereabouts").querySelector(".go")) why.textContent = say("nothingButPlace");
    else why.textContent = say(isFiltered ? "nothingMatches" : "nothingLoaded");
  }

  /** Lists the objects that have the words of a search, but no place. @param {string} text */
  #showUnplaced(text) {
    if (text && text === this.#unplacedText) return;
    this.#seekingUnplaced.cancel();
    this.#unplacedText = "";
    byId("unplaced").replaceChildren();
    if (!text) return;
    this.#seekingUnplaced.run(async (signal) => {
      const { manifests, total } = await this.#source.unplaced(text, signal);
      this.#unplacedText = text;
      if (total === 0) return;
      const items = manifests.map(({ id, labels }) => {
        const title = element("p", { dir: "auto" }, forReader(null, labels).text || say("untitled"));
        return element("li", {}, title, element("p", { className: "viewers" }, ...manifestLinks(id)));
      });
      const rest = total > items.length ? [element("p", { className: "aside" }, say("andMore"))] : [];
      byId("unplaced").append(element("p", { className: "aside" }, say("unplaced", { n: total })), element("ul", {}, ...items), ...rest);
    });
  }
}
