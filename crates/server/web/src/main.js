// Starts the page, and switches between its tabs.

import { keepInHistory, readAddress, writeAddress } from "./address.js";
import { Check } from "./check.js";
import { loadEditor } from "./editor.js";
import { byId } from "./element.js";
import { Explore } from "./explore.js";
import { PlaceMap } from "./map.js";
import { Query } from "./query.js";
import { loadLibraries } from "./settings.js";

/** @typedef {Explore | Query | Check} Tab */

const TABS = { explore: Explore, query: Query, check: Check };
/** The server hides the tabs under `--explore-only`. */
const HAS_TABS = !byId("explore-tab").parentElement?.hidden;
const NAMES = /** @type {(keyof typeof TABS)[]} */ (HAS_TABS ? Object.keys(TABS) : ["explore"]);

/** @type {Map<string, Tab>} */
const opened = new Map();
/** @type {Tab | undefined} */
let current;

/** @param {Error} error */
function report(error) {
  byId("trouble").textContent = error.message;
}

function nameInAddress() {
  return NAMES.find((name) => name === readAddress().get("tab")) ?? "explore";
}

/**
 * Shows the tab that the URL names.
 * @param {PlaceMap} map
 */
async function showTab(map) {
  const name = nameInAddress();
  if (name !== "explore") await loadEditor();
  if (name !== nameInAddress()) return;
  current?.leave();
  map.onMove = map.onChoice = map.onJump = () => {};
  map.choose([]);
  document.body.dataset.tab = name;
  for (const other of NAMES) {
    byId(other).hidden = other !== name;
    Object.assign(byId(`${other}-tab`), { ariaSelected: String(other === name), tabIndex: other === name ? 0 : -1 });
  }
  map.measure();
  current = opened.get(name) ?? new TABS[name](map);
  opened.set(name, current);
  await current.enter();
}

async function start() {
  await loadLibraries("leaflet.css", "leaflet.js", "topojson-client.min.js");
  const map = new PlaceMap(report);
  const open = async (/** @type {string} */ name) => {
    if (name === nameInAddress()) return;
    keepInHistory();
    writeAddress({ tab: name === "explore" ? "" : name });
    await showTab(map).catch(report);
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
  addEventListener("popstate", () => showTab(map).catch(report));

  // A file dropped anywhere is checked. Left to itself, the browser would leave the page to show it.
  addEventListener("dragover", (event) => event.dataTransfer?.types.includes("Files") && event.preventDefault());
  addEventListener("drop", async (event) => {
    const [file] = event.dataTransfer?.files ?? [];
    if (!file) return;
    event.preventDefault();
    if (!HAS_TABS) return;
    await open("check");
    if (current instanceof Check) await current.check(file);
  });
  await showTab(map);
}

start().catch(report);
