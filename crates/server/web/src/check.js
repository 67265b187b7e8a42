// The Check tab: the findings and places of a document that the reader brings.

import { createEditor, pointAt } from "./editor.js";
import { byId, counted, element } from "./element.js";
import { offerMending } from "./mending.js";
import { ask, Latest } from "./requests.js";

/** @import { PlaceMap } from "./map.js" */
/** @import { Mending } from "./mending.js" */
/** @import { Place } from "./place.js" */
/** @typedef {{rule: string, severity: string, message: string, line: number, column: number}} Finding */
/**
 * @typedef {object} Checked
 * @property {string} text As it was decoded.
 * @property {Record<string, number>} counts
 * @property {Finding[]} findings
 * @property {Mending} mending
 * @property {number} places
 * @property {Place[]} features
 */

const MOST_LISTED = 100;
/** The editor forgets these, and a mended file must keep them. */
const UNNAMED = { name: "manifest.json", lineEnd: "\n" };
/** Its contexts are in the wrong order, and its coordinates are strings. */
const EXAMPLE = `{
  "@context": [
    "http://iiif.io/api/presentation/3/context.json",
    "http://iiif.io/api/extension/navplace/context.json"
  ],
  "id": "https://library.example/iiif/quay/manifest",
  "type": "Manifest",
  "label": {"en": ["The quay at Porto"]},
  "navDate": "1931-05-01T00:00:00Z",
  "navPlace": {
    "type": "FeatureCollection",
    "features": [{
      "type": "Feature",
      "properties": {},
      "geometry": {"type": "Point", "coordinates": ["-8.61", "41.14"]}
    }]
  },
  "items": []
}
`;

export class Check {
  #map;
  #editor;
  #checking = new Latest(byId("check-problem"));
  /** @type {Place[]} */
  #places = [];
  #file = UNNAMED;
  /** @type {File | null} Checked in place of the editor's text, which has lost its encoding. */
  #unedited = null;

  /** @param {PlaceMap} map */
  constructor(map) {
    this.#map = map;
    const run = () => this.check(this.#unedited ?? this.#editor.getValue(this.#file.lineEnd));
    const options = { mode: "application/json", screenReaderLabel: "The document to check" };
    this.#editor = createEditor(byId("check-editor"), options, run);
    this.#editor.on("change", (editor, { origin, text }) => {
      // The offer was for the text as it stood, and would lose this edit.
      byId("mending").replaceChildren();
      this.#unedited = null;
      if (origin === "setValue") return;
      this.leave();
      if (origin !== "paste") return;
      if (text.join("\n") === editor.getValue()) this.#file = UNNAMED;
      run();
    });
    byId("run-check").onclick = run;
    byId("try").onclick = () => {
      this.#file = UNNAMED;
      this.check(EXAMPLE);
    };
    const picker = /** @type {HTMLInputElement} */ (byId("file"));
    byId("choose").onclick = () => picker.click();
    picker.onchange = async () => {
      const [file] = picker.files ?? [];
      if (file) await this.check(file);
      // Else the same file, once mended, could not be chosen again.
      picker.value = "";
    };
  }

  async enter() {
    this.#editor.refresh();
    this.#map.present(this.#places);
  }

  leave() {
    this.#checking.cancel();
    if (byId("check-status").textContent === "Checking…") byId("check-status").textContent = "";
  }

  /** @param {string | File} body A file goes as it is, so that its encoding is checked too. */
  check(body) {
    if (body !== this.#unedited) this.#unedited = null;
    for (const id of ["mending", "findings", "checked-places", "left-out"]) byId(id).replaceChildren();
    this.#map.present((this.#places = []));
    byId("check-status").textContent = "Checking…";
    const before = this.#editor.getValue(this.#file.lineEnd);
    const work = async (/** @type {AbortSignal} */ signal) => {
      if (typeof body === "string" && /^\s*https?:\/\/\S+\s*$/.test(body)) {
        throw new Error("That is an address, and nothing is fetched. Open it, and paste the text that it shows.");
      }
      /** @type {Checked} */
      const checked = await (await ask("page/check", { method: "POST", body, signal })).json();
      // A browser refuses to read a file again once it has been changed on disk.
      const copy = body instanceof File ? new File([await body.arrayBuffer()], body.name) : null;
      signal.throwIfAborted();
      if (checked.text !== before && body !== before) this.#editor.setValue(checked.text);
      if (copy) {
        this.#file = { name: copy.name.replace(/\.gz$/i, ""), lineEnd: /\r\n?|\n/.exec(checked.text)?.[0] ?? "\n" };
        this.#unedited = copy;
      }
      this.#show(checked);
    };
    return this.#checking.run(work, () => (byId("check-status").textContent = ""));
  }

  /** @param {Checked} checked */
  #show({ counts, findings, mending, places, features }) {
    const tally = Object.entries(counts).filter(([, count]) => count > 0);
    const verdict = tally.map(([severity, count]) => counted(count, severity)).join(", ") || "Nothing is wrong";
    byId("check-status").textContent = `${verdict} · ${counted(places, "place")}`;
    const adopt = (/** @type {string} */ text) => {
      // The button that was pressed is about to go.
      byId("run-check").focus();
      this.check(text);
    };
    byId("mending").append(...offerMending(mending, this.#file.name, adopt));
    byId("findings").append(...findings.map((finding) => this.#finding(finding)));

    const isShort = tally.reduce((sum, [, count]) => sum + count, 0) > findings.length;
    byId("left-out").textContent = [
      isShort && `These are the ${findings.length} gravest findings; placegraph check gives them all.`,
      features.length < places && "There are too many places to draw here; placegraph serve shows them.",
      features.length > MOST_LISTED && `All places are on the map, and the first ${MOST_LISTED} are listed.`,
    ].filter(Boolean).join(" ");

    // A thumbnail would be a request to an address from the document.
    this.#places = features.map((place) => ({ ...place, properties: { ...place.properties, thumbnail: null } }));
    byId("checked-places").append(...this.#places.slice(0, MOST_LISTED).map((place) => this.#map.listed(place)));
    this.#map.present(this.#places);
  }

  /** @param {Finding} finding */
  #finding({ rule, severity, message, line, column }) {
    const onclick = () => pointAt(this.#editor, line, column);
    const where = element("button", { className: "link", onclick }, `Line ${line}, column ${column}`);
    const heading = element("p", {}, element("strong", {}, severity), element("code", {}, rule), where);
    const parts = message.split("`").map((part, index) => (index % 2 ? element("code", {}, part) : part));
    return element("li", { className: severity }, heading, element("p", {}, ...parts));
  }
}
