// The state of the page, kept in the fragment of its URL so that it can be bookmarked and shared.

export function readAddress() {
  return new URLSearchParams(location.hash.slice(1));
}

/** @param {Record<string, string>} changes An empty value removes its key. */
export function writeAddress(changes) {
  const state = readAddress();
  for (const [key, value] of Object.entries(changes)) {
    if (value) state.set(key, value);
    else state.delete(key);
  }
  const fragment = state.toString().replaceAll("%2F", "/").replaceAll("%3A", ":");
  if (fragment !== location.hash.slice(1)) history.replaceState(null, "", `#${fragment}`);
}

/** Makes the present state one that the browser's Back button returns to. */
export function keepInHistory() {
  history.pushState(null, "", location.href);
}
