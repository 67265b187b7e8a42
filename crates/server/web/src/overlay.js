// The controls of a georeferenced map that is drawn in place.

import { advance, readAddress } from "./address.js";
import { element, webAddress } from "./element.js";
import { say } from "./language.js";
import { Latest } from "./requests.js";
import { boxAround } from "./shape.js";

/** @import { PlaceMap } from "./map.js" */
/** @import { Place } from "./place.js" */
/** @import { Drawability, Source } from "./source.js" */
/** @typedef {"stay" | "reveal" | "onlyCloser"} Movement What the map may do to bring an old map into sight. */

const MOST_CAUSES = 2;
/** After so many milliseconds, the reader is told that drawing is slow. */
const PATIENCE = 5000;

/** A problem as a sentence. The address of an image is of no use to a reader, but its host says whose it is. @param {string} problem */
function causeInWords(problem) {
  const [, address, rest] = /^(\S+): (.*)/s.exec(problem) ?? [];
  const url = webAddress(address);
  const text = url ? say("imageFrom", { host: new URL(url).host, problem: rest }) : problem;
  return text.replace(/^[a-z]/, (letter) => letter.toUpperCase()).replace(/\.?$/, ".");
}

/** @param {Drawability} status */
function troubleInWords({ maps, drawable, problems }) {
  const failed = Math.max(maps - drawable, problems.length);
  if (drawable > 0 && failed === 0) return "";
  const causes = [...new Set(problems.map(causeInWords))];
  if (failed > problems.length) causes.unshift(say("notFetched"));
  const what = maps > 1 ? say("sheetsUndrawn", { n: failed }) : say("mapUndrawn");
  return [what, ...causes.slice(0, MOST_CAUSES), causes.length > MOST_CAUSES ? say("andMore") : ""].join(" ");
}

/** @param {HTMLInputElement} field */
function copyButton(field) {
  const button = element("button", { ariaLive: "polite" }, say("copy"));
  button.onblur = () => (button.textContent = say("copy"));
  button.onclick = async () => {
    try {
      await navigator.clipboard.writeText(field.value);
      button.textContent = say("copied");
    } catch {
      // Only a page on HTTPS or loopback has the clipboard.
      field.select();
      button.textContent = say(document.execCommand("copy") ? "copied" : "pressToCopy");
    }
  };
  return button;
}

function opacityInAddress() {
  const percent = parseInt(readAddress().get("opacity") ?? "", 10);
  return percent >= 0 && percent <= 100 ? percent : 100;
}

/** Draws one map, or its whole atlas if the address says so. `controls` is for the panel. */
export class Overlay {
  #map;
  #source;
  #place;
  #sheets;
  #status = element("p", { className: "status", role: "status" });
  #problem = element("p", { className: "problem", role: "alert" });
  #drawing = new Latest(this.#problem);
  #opacity = element("input", { type: "range", step: "5", value: String(opacityInAddress()) });
  #fading = element("label", { className: "inline", hidden: true }, say("opacity"), this.#opacity);
  #all = element("input", { type: "checkbox" });
  #allSheets;
  #address = element("input", { readOnly: true });
  #forGis = element("div", { className: "address", hidden: true }, element("label", {}, say("tileAddress"), this.#address), copyButton(this.#address));

  /**
   * @param {PlaceMap} map
   * @param {Source} source
   * @param {Place} place
   * @param {number} sheets How many maps its atlas has.
   * @param {Movement} movement
   */
  constructor(map, source, place, sheets, movement) {
    this.#map = map;
    this.#source = source;
    this.#place = place;
    this.#sheets = sheets;
    this.#allSheets = element("label", { className: "inline", hidden: sheets < 2 }, this.#all, say("allSheets", { n: sheets }));
    const parts = [this.#fading, this.#allSheets, this.#forGis, this.#status, this.#problem];
    this.controls = element("section", { className: "overlay", ariaLabel: say("inPlace") }, ...parts);

    this.#address.onfocus = () => this.#address.select();
    this.#opacity.oninput = () => map.fade(this.#opacity.valueAsNumber / 100);
    this.#opacity.onchange = () => advance({ opacity: this.#opacity.value === "100" ? "" : this.#opacity.value }, "opacity");
    this.#all.checked = sheets > 1 && readAddress().has("sheets");
    this.#all.onchange = () => {
      advance({ sheets: this.#all.checked ? "all" : "" });
      this.#draw(this.#all.checked ? "reveal" : "stay");
    };
    map.fade(this.#opacity.valueAsNumber / 100);
    this.#draw(movement);
  }

  remove() {
    this.#drawing.cancel();
    this.#map.lay(undefined);
  }

  /** @param {string} text */
  #tell(text) {
    this.#status.textContent = text;
  }

  /** @param {Movement} movement */
  #draw(movement) {
    const work = async (/** @type {AbortSignal} */ signal) => {
      this.#map.lay(undefined);
      this.#tell(say("drawing"));
      const { status, box, address, recheck, layer } = await this.#source.oldMaps(String(this.#place.id), this.#all.checked, signal);
      const isDrawn = status.drawable > 0;
      this.#fading.hidden = !isDrawn;
      this.#forGis.hidden = !isDrawn || !address;
      this.#address.value = address ?? "";
      // Where one sheet has a fault of its own, the others are still worth offering.
      this.#allSheets.hidden = this.#sheets < 2 || (!isDrawn && !this.#all.checked && status.problems.length === 0);
      if (!isDrawn) return this.#tell(troubleInWords(status));

      // TileJSON's bounds go round the world for what crosses the antimeridian.
      const sight = box && box[2] - box[0] < 359 ? box : boxAround([this.#place.geometry]);
      if (sight && (movement === "reveal" || (movement === "onlyCloser" && this.#map.holds(sight)))) this.#map.reveal(sight);
      const drawn = layer(async (hasGaps) => {
        const now = await recheck();
        if (!signal.aborted) this.#tell(troubleInWords(now) || (hasGaps ? say("partlyDrawn") : ""));
      });
      this.#map.lay(drawn);
      if (!drawn.isLoading()) this.#tell(troubleInWords(status));
      setTimeout(() => !signal.aborted && this.#status.textContent === say("drawing") && this.#tell(say("drawingSlowly")), PATIENCE);
    };
    return this.#drawing.run(work, () => this.#tell(say("mapUndrawn")));
  }
}
