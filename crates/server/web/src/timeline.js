// How the dates in view are spread, with a slider that sets the fields From and To.

import { byId, element } from "./element.js";
import { say } from "./language.js";
import { yearInWords } from "./place.js";

/** @typedef {{start: number, step: number, bars: number[], strays: boolean[]}} Histogram */

export class Timeline {
  #earliest = /** @type {HTMLInputElement} */ (byId("earliest"));
  #latest = /** @type {HTMLInputElement} */ (byId("latest"));
  #from;
  #to;
  /** @type {Histogram} */
  #histogram = { start: 0, step: 1, bars: [], strays: [] };

  /**
   * The slider's events go on to the form, which then finds these fields changed.
   * @param {HTMLInputElement} from
   * @param {HTMLInputElement} to
   */
  constructor(from, to) {
    this.#from = from;
    this.#to = to;
    // A handle at its end of the slider asks for nothing, since there may be dates beyond the bars.
    this.#earliest.oninput = () => {
      const edge = Math.min(this.#earliest.valueAsNumber, this.#latest.valueAsNumber - 1);
      from.value = edge > 0 ? String(this.#year(edge)) : "";
      this.follow();
    };
    this.#latest.oninput = () => {
      const edge = Math.max(this.#latest.valueAsNumber, this.#earliest.valueAsNumber + 1);
      to.value = edge < this.#histogram.bars.length ? String(this.#year(edge) - 1) : "";
      this.follow();
    };
  }

  /** The first year of a bar. @param {number} index */
  #year(index) {
    return this.#histogram.start + index * this.#histogram.step;
  }

  /** @param {Histogram} histogram */
  show(histogram) {
    this.#histogram = histogram;
    const { bars, step, strays } = histogram;
    const tallest = Math.max(...bars);
    const bar = (/** @type {number} */ count, /** @type {number} */ index) => {
      const years = [this.#year(index), ...(step > 1 ? [this.#year(index + 1) - 1] : [])].map(yearInWords).join("–");
      const beyond = strays[0] && index === 0 ? "andEarlier" : strays[1] && index === bars.length - 1 ? "andLater" : undefined;
      const made = element("span", { title: `${beyond ? say(beyond, { years }) : years}: ${say("places", { n: count })}` });
      made.style.setProperty("--height", count ? `max(2px, ${(100 * count) / tallest}%)` : "0px");
      return made;
    };
    byId("bars").replaceChildren(...bars.map(bar));
    byId("timeline").classList.toggle("bare", bars.length === 0);
    for (const handle of [this.#earliest, this.#latest]) Object.assign(handle, { max: bars.length, disabled: bars.length < 2 });
    this.#from.placeholder = bars.length > 0 ? String(this.#year(0)) : say("year");
    this.#to.placeholder = bars.length > 0 ? String(this.#year(bars.length) - 1) : say("year");
    this.follow();
  }

  /** Puts the handles where the fields say. */
  follow() {
    const { start, step, bars } = this.#histogram;
    const barOf = (/** @type {HTMLInputElement} */ field) => Math.floor((parseInt(field.value, 10) - start) / step);
    const [from, to] = [barOf(this.#from), barOf(this.#to)];
    const [first, last] = [Number.isFinite(from) ? from : 0, Number.isFinite(to) ? to : bars.length - 1];
    // The handles never meet, so that each can be taken hold of.
    this.#earliest.valueAsNumber = Math.min(first, bars.length - 1);
    this.#latest.valueAsNumber = Math.max(last + 1, 1);
    this.#earliest.ariaValueText = this.#from.value || say("noLimit");
    this.#latest.ariaValueText = this.#to.value || say("noLimit");
    [...byId("bars").children].forEach((bar, index) => bar.classList.toggle("out", index < first || index > last));
  }
}
