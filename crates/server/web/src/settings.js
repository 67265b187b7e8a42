// What the server, or the command that wrote a static site, says in the HTML.

import { byId } from "./element.js";

/**
 * @typedef {object} Settings
 * @property {Record<string, {url: string, integrity: string}>} libraries By file name.
 * @property {{data: string, downloads: [name: import("./language.js").Key, path: string][]} | null} site Given in a static site.
 * @property {string | null} language
 * @property {string | null} tiles
 * @property {string | null} attribution
 * @property {{name: string, url: string}[]} viewers
 */

/** @type {Settings} */
export const settings = JSON.parse(byId("settings").textContent ?? "");
