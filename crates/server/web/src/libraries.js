// The loading of the libraries that the settings name.

import { element } from "./element.js";
import { say } from "./language.js";
import { settings } from "./settings.js";

/** @type {Map<string, Promise<unknown>>} */
const loading = new Map();

/** @param {string} name */
function attach(name) {
  const { url, integrity } = settings.libraries[name];
  const checked = { integrity, crossOrigin: "anonymous" };
  // Scripts run in the order in which they were asked for, and our own styles come after those of a library.
  const tag = name.endsWith(".css")
    ? element("link", { ...checked, rel: "stylesheet", href: url })
    : element("script", { ...checked, async: false, src: url });
  document.head.prepend(tag);
  return new Promise((resolve, reject) => {
    tag.onload = resolve;
    tag.onerror = () => reject(new Error(say("libraryMissing", { url })));
  });
}

/** @param {...string} names Scripts and style sheets. */
export async function loadLibraries(...names) {
  for (const name of names) if (!loading.has(name)) loading.set(name, attach(name));
  await Promise.all(names.map((name) => loading.get(name)));
}

/** @param {string} name A JSON file. */
export async function loadData(name) {
  const { url, integrity } = settings.libraries[name];
  const response = await fetch(url, { integrity });
  return response.json();
}
