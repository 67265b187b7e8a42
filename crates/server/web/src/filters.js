// The filters of the Explore tab. The address holds them, and the controls follow it.

import { advance, readAddress } from "./address.js";
import { offerCollection } from "./collections.js";
import { byId } from "./element.js";
import { say } from "./language.js";
import { Timeline } from "./timeline.js";

/** @import { Search } from "./source.js" */

/** The filters that a narrow screen folds away. */
const FOLDED = ["from", "to", "kind", "collection"];
const NAMES = ["text", "undated", ...FOLDED];
/** How long typing must pause before the search is made, in milliseconds. */
const TYPING_PAUSE = 200;

/** @param {string} name */
export function field(name) {
  return /** @type {HTMLInputElement} */ (/** @type {HTMLFormElement} */ (byId("filters")).elements.namedItem(name));
}

/** The value of a filter in the address. One that its control could not show counts as none. @param {string} name */
function valueInAddress(name) {
  const value = readAddress().get(name)?.trim() ?? "";
  const offered = name === "undated" ? [field(name)] : name === "kind" ? [...field(name).querySelectorAll("option")] : null;
  return !offered || offered.some((option) => option.value === value) ? value : "";
}

/** @returns {Search} */
export function searchInAddress() {
  const { kind, ...others } = Object.fromEntries(NAMES.map((name) => [name, valueInAddress(name)]));
  // A kind is written as a parameter and its value, such as `type:Canvas`.
  const [parameter, value] = kind.split(":");
  return kind ? { ...others, [parameter]: value } : others;
}

export class Filters {
  timeline = new Timeline(field("from"), field("to"));
  #onChange;

  /** @param {(name: string, delay: number) => void} onChange Told which filter the reader has changed in the address. */
  constructor(onChange) {
    this.#onChange = onChange;
    const form = byId("filters");
    form.oninput = ({ target }) => {
      const { name, value, type } = /** @type {HTMLInputElement} */ (target);
      // Half a date is an error, so a date counts while it is typed only when it is whole.
      if (["from", "to"].includes(name) && !/^(\d{4}(-\d\d-\d\d)?)?$/.test(value)) return;
      if (["search", "text", "range"].includes(type)) this.commit(name, TYPING_PAUSE);
    };
    form.onchange = ({ target }) => this.commit(/** @type {HTMLInputElement} */ (target).name, 0);
    form.onsubmit = (event) => event.preventDefault();
    // This one stands outside the form, beside the number of places that it would add.
    field("undated").onchange = () => this.commit("undated", 0);
    byId("unfold").onclick = () => (byId("unfold").ariaExpanded = String(byId("unfold").ariaExpanded !== "true"));
    byId("clear").onclick = () => {
      advance(Object.fromEntries(NAMES.map((name) => [name, ""])));
      this.follow();
      field("text").focus();
      onChange("text", 0);
    };
  }

  /**
   * Writes the controls to the address.
   * @param {string} name The filter that was changed, or nothing for the slider of years.
   * @param {number} delay
   */
  commit(name, delay) {
    const valueOf = (/** @type {HTMLInputElement} */ { type, checked, value }) => (type === "checkbox" && !checked ? "" : value.trim());
    const changes = Object.fromEntries((name ? [name] : ["from", "to"]).map((key) => [key, valueOf(field(key))]));
    const isTyped = ["text", "from", "to", ""].includes(name);
    if (!advance(changes, isTyped ? `filter ${name}` : "")) return;
    this.#showState();
    this.#onChange(name, delay);
  }

  /** Sets the controls as the address says. */
  follow() {
    offerCollection(field("collection"), valueInAddress("collection"));
    for (const name of ["text", ...FOLDED]) field(name).value = valueInAddress(name);
    field("undated").checked = Boolean(valueInAddress("undated"));
    this.#showState();
  }

  #showState() {
    this.timeline.follow();
    const set = FOLDED.filter(valueInAddress).length;
    byId("unfold").textContent = set > 0 ? `${say("filters")} (${set})` : say("filters");
    byId("unfold").classList.toggle("set", set > 0);
  }
}
