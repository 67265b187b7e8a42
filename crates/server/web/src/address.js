// The state of the page. It is kept only in the fragment of the URL, so that links, Back and a reload all restore it.

/** The name of the step that made the present entry of the history, if it had one. */
let lastStep = "";
addEventListener("popstate", () => (lastStep = ""));

export function readAddress() {
  return new URLSearchParams(location.hash.slice(1));
}

/**
 * Changes the present entry of the history.
 * @param {Record<string, string>} changes An empty value removes its key.
 */
export function writeAddress(changes) {
  const state = readAddress();
  for (const [key, value] of Object.entries(changes)) {
    if (value) state.set(key, value);
    else state.delete(key);
  }
  const fragment = state.toString().replaceAll("%2F", "/").replaceAll("%3A", ":").replaceAll("%2C", ",");
  if (fragment !== location.hash.slice(1)) history.replaceState(null, "", `#${fragment}`);
}

/** Makes the present state one that the browser's Back button returns to. */
export function keepInHistory() {
  lastStep = "";
  history.pushState(null, "", location.href);
}

/**
 * Takes a step that Back undoes, unless it changes nothing.
 * @param {Record<string, string>} changes
 * @param {string} step Steps of one name in a row, such as the letters of a word, make one entry.
 * @returns {boolean} Whether anything changed.
 */
export function advance(changes, step = "") {
  const state = readAddress();
  if (Object.entries(changes).every(([key, value]) => (state.get(key) ?? "") === value)) return false;
  if (!step || step !== lastStep) keepInHistory();
  lastStep = step;
  writeAddress(changes);
  return true;
}
