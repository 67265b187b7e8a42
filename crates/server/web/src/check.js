// The Check tab: the findings and places of the documents that the reader brings.

import { saveFile } from "./download.js";
import { createEditor, pointAt } from "./editor.js";
import { byId, counted, element } from "./element.js";
import { findingCards, messageNodes } from "./findings.js";
import { offerMending } from "./mending.js";
import { ask, failureInWords, Latest, lostConnection } from "./requests.js";

/** @import { Finding } from "./findings.js" */
/** @import { PlaceMap } from "./map.js" */
/** @import { Mending } from "./mending.js" */
/** @import { Place } from "./place.js" */
/**
 * @typedef {object} Checked
 * @property {string} text As it was decoded.
 * @property {Record<string, number>} counts By severity.
 * @property {Record<string, number>} rules How many findings each rule has.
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

/**
 * @param {string | File} body A file goes as it is, so that its encoding is checked too.
 * @param {AbortSignal} signal
 * @returns {Promise<Checked>}
 */
async function askToCheck(body, signal) {
  if (typeof body === "string" && /^\s*https?:\/\/\S+\s*$/.test(body)) {
    throw new Error("That is an address, and nothing is fetched. Open it, and paste the text that it shows.");
  }
  if (typeof body === "string" && !body.trim()) throw new Error("There is nothing to check. Paste a manifest, or choose a file.");
  /** @type {Checked} */
  const checked = await (await ask("page/check", { method: "POST", body, signal })).json().catch(lostConnection);
  const isPicture = body instanceof File && /^(image|audio|video)\/|pdf$|\/zip$/.test(body.type);
  if (body instanceof File && (isPicture || checked.text.includes("\0")) && !/^\s*[{[]/.test(checked.text)) {
    throw new Error("This is no text file. A IIIF manifest is JSON.");
  }
  return checked;
}

/** @param {Checked} checked */
function verdictOf({ counts, places }) {
  const tally = Object.entries(counts).filter(([, count]) => count > 0);
  return `${tally.map(([severity, count]) => counted(count, severity)).join(", ") || "Nothing is wrong"} · ${counted(places, "place")}`;
}

export class Check {
  #map;
  #editor;
  #checking = new Latest(byId("check-problem"));
  #checkingMany = new Latest(byId("check-problem"));
  /** @type {Place[]} */
  #places = [];
  #file = UNNAMED;
  /** @type {File | null} Checked in place of the editor's text, which has lost its encoding. */
  #unedited = null;

  /** @param {PlaceMap} map */
  constructor(map) {
    this.#map = map;
    const run = () => this.#check(this.#unedited ?? this.#text);
    const options = { mode: "application/json", screenReaderLabel: "The document to check" };
    this.#editor = createEditor(byId("check-editor"), options, run);
    this.#editor.on("change", (editor, { origin, text }) => {
      // The offer was for the text as it stood, and would lose this edit.
      byId("mending").replaceChildren();
      this.#unedited = null;
      if (origin === "setValue") return;
      byId("save-text").hidden = false;
      this.leave();
      if (origin !== "paste") return;
      if (text.join("\n") === editor.getValue()) this.#forgetFiles();
      run();
    });
    byId("run-check").onclick = run;
    byId("save-text").onclick = () => saveFile(new Blob([this.#text], { type: "application/octet-stream" }), this.#file.name);
    byId("try").onclick = () => {
      this.#forgetFiles();
      this.#check(EXAMPLE);
    };
    const picker = /** @type {HTMLInputElement} */ (byId("file"));
    byId("choose").onclick = () => picker.click();
    picker.onchange = () => {
      this.checkFiles([...(picker.files ?? [])]);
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

  get #text() {
    return this.#editor.getValue(this.#file.lineEnd);
  }

  #forgetFiles() {
    this.#checkingMany.cancel();
    byId("files").replaceChildren();
    this.#file = UNNAMED;
  }

  /** Checks one file in full. Of several, it names each with its verdict, and opens the first that has a finding. @param {File[]} files */
  async checkFiles(files) {
    if (files.length === 0) return;
    this.#forgetFiles();
    if (files.length === 1) return this.#check(files[0]);
    this.leave();
    this.#empty();
    const verdicts = files.map(() => element("span", {}, "Waiting…"));
    const open = (/** @type {File} */ file) => element("button", { className: "link", dir: "auto", onclick: () => this.#check(file) }, file.name);
    byId("files").append(...files.map((file, index) => element("li", {}, open(file), verdicts[index])));
    await this.#checkingMany.run(async (signal) => {
      /** @type {File | undefined} */
      let faulty;
      // One at a time, since the server refuses more than two.
      for (const [index, file] of files.entries()) {
        const checked = await askToCheck(file, signal).catch((error) => void verdicts[index].replaceChildren(...messageNodes(`Not checked. ${failureInWords(error)}`)));
        signal.throwIfAborted();
        if (checked) verdicts[index].textContent = verdictOf(checked);
        if (!checked || checked.findings.length > 0) faulty ??= file;
      }
      if (!this.#text && !byId("check").hidden) await this.#check(faulty ?? files[0]);
    });
  }

  #clearVerdict() {
    for (const id of ["check-status", "mending", "findings", "checked-places", "left-out"]) byId(id).replaceChildren();
    this.#map.present((this.#places = []));
  }

  /** Takes the document away, so that nothing can be said of it in place of one that the reader has just brought. */
  #empty() {
    this.#clearVerdict();
    this.#editor.setValue("");
    byId("save-text").hidden = true;
  }

  /** @param {string | File} body */
  #check(body) {
    const isNewFile = body instanceof File && body !== this.#unedited;
    if (isNewFile) this.#empty();
    else this.#clearVerdict();
    if (body !== this.#unedited) this.#unedited = null;
    byId("check-status").textContent = "Checking…";
    const before = this.#text;
    const work = async (/** @type {AbortSignal} */ signal) => {
      const checked = await askToCheck(body, signal);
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
    return this.#checking.run(work, (message) => {
      byId("check-status").textContent = "";
      byId("check-problem").replaceChildren(body instanceof File ? `${body.name}: ` : "", ...messageNodes(message));
      byId("check-problem").scrollIntoView({ block: "nearest" });
    });
  }

  /** @param {Checked} checked */
  #show(checked) {
    const { rules, findings, mending, places, features } = checked;
    const name = byId("files").children.length > 0 ? `${this.#file.name}: ` : "";
    byId("check-status").textContent = name + verdictOf(checked);
    const adopt = (/** @type {string} */ text) => {
      byId("save-text").hidden = false;
      // The button that was pressed is about to go.
      byId("save-text").focus();
      this.#check(text);
    };
    byId("mending").append(...offerMending(mending, { name: this.#file.name, text: checked.text }, adopt));
    byId("findings").append(...findingCards(findings, rules, ({ line, column }) => pointAt(this.#editor, line, column)));
    byId("left-out").textContent = [
      features.length < places && "There are too many places to draw here.",
      features.length > MOST_LISTED && `All places are on the map, and the first ${MOST_LISTED} are listed.`,
    ].filter(Boolean).join(" ");

    // A thumbnail would be a request to an address from the document.
    this.#places = features.map((place) => ({ ...place, properties: { ...place.properties, thumbnail: null } }));
    byId("checked-places").append(...this.#places.slice(0, MOST_LISTED).map((place) => this.#map.listed(place)));
    this.#map.present(this.#places);
    (byId("findings").firstElementChild ?? byId("check-status")).scrollIntoView({ block: "nearest" });
    byId("check-status").scrollIntoView({ block: "nearest" });
  }
}
