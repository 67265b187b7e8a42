// Starts the page, and switches between its tabs.

import { keepInHistory, readAddress, writeAddress } from "./address.js";
import { loadEditor } from "./editor.js";
import { byId } from "./element.js";
import { Explore } from "./explore.js";
import { translatePage } from "./language.js";
import { loadLibraries } from "./libraries.js";
import { PlaceMap } from "./map.js";
import { failureInWords } from "./requests.js";
import { openSource } from "./source.js";

/** @import { Source } from "./source.js" */
/** @typedef {{enter(): Promise<void>, leave(): void, checkFiles?(files: File[]): Promise<void>}} Tab */

/** How to get the class of each tab. Most readers need only the first. */
const TABS = {
  explore: async () => Explore,
  query: async () => (await Promise.all([import("./query.js"), loadEditor()]))[0].Query,
  check: async () => (await Promise.all([import("./check.js"), loadEditor()]))[0].Check,
};
/** A static site has no tabs, and neither has a server under `--explore-only`. */
const HAS_TABS = !byId("explore-tab").parentElement?.hidden;
const NAMES = /** @type {(keyof typeof TABS)[]} */ (HAS_TABS ? Object.keys(TABS) : ["explore"]);

/** @type {Map<string, Tab>} */
const opened = new Map();
/** @type {Tab | undefined} */
let current;

/** @param {Error} error */
function report(error) {
  byId("trouble").textContent = failureInWords(error);
}

function nameInAddress() {
  return NAMES.find((name) => name === readAddress().get("tab")) ?? "explore";
}

/**
 * Shows the tab that the URL names.
 * @param {PlaceMap} map
 * @param {Source} source
 */
async function showTab(map, source) {
  const name = nameInAddress();
  const Opened = await TABS[name]();
  if (name !== nameInAddress()) return;
  current?.leave();
  map.onMove = map.onChoice = map.onJump = () => {};
  map.display([]);
  document.body.dataset.tab = name;
  for (const other of NAMES) {
    byId(other).hidden = other !== name;
    Object.assign(byId(`${other}-tab`), { ariaSelected: String(other === name), tabIndex: other === name ? 0 : -1 });
  }
  map.measure();
  current = opened.get(name) ?? new Opened(map, source);
  opened.set(name, current);
  await current.enter();
}

async function start() {
  translatePage();
  const [source] = await Promise.all([openSource(), loadLibraries("leaflet.css", "leaflet.js", "topojson-client.min.js")]);
  const map = new PlaceMap(source, report);
  const open = async (/** @type {string} */ name) => {
    if (name === nameInAddress()) return;
    keepInHistory();
    writeAddress({ tab: name === "explore" ? "" : name });
    await showTab(map, source).catch(report);
  };

  NAMES.forEach((name, index) => {
    const button = byId(`${name}-tab`);
    button.onclick = () => open(name);
    button.onkeydown = ({ key }) => {
      const to = { ArrowLeft: index - 1, ArrowRight: (index + 1) % NAMES.length, Home: 0, End: -1 }[key];
      if (to === undefined) return;
      const next = byId(`${NAMES.at(to)}-tab`);
      next.focus();
      next.click();
    };
  });
  if (!HAS_TABS) byId("explore").role = "region";
  addEventListener("popstate", () => showTab(map, source).catch(report));

  // A file dropped anywhere is checked. Left to itself, the browser would leave the page to show it.
  addEventListener("dragover", (event) => event.dataTransfer?.types.includes("Files") && event.preventDefault());
  addEventListener("drop", async (event) => {
    const files = [...(event.dataTransfer?.files ?? [])];
    if (files.length === 0) return;
    event.preventDefault();
    if (!HAS_TABS) return;
    await open("check");
    await current?.checkFiles?.(files);
  });
  await showTab(map, source);
}

start().catch(report);
