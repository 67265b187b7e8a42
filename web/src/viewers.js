// Links that open a place's resource in a IIIF viewer.

import { outboundLink, webAddress } from "./element.js";
import { settings } from "./settings.js";

/** @import { Properties } from "./place.js" */
/** @typedef {{id: string, type: string, partOf?: {id: string}[]}} Target */

/**
 * IIIF Content State 1.0, section 6.1, backwards.
 * @param {string} state
 * @returns {Target}
 */
function decode(state) {
  return JSON.parse(decodeURIComponent(atob(state.replaceAll("-", "+").replaceAll("_", "/"))));
}

/**
 * The Universal Viewer follows an encoded state only to a region. It has its own parameters for the rest.
 * @param {string} state
 * @param {Target} target
 * @param {string} whole The Manifest or Collection.
 */
function universalViewer(state, target, whole) {
  const [part, manifest] = [target.id, whole].map(encodeURIComponent);
  if (!target.partOf) return `iiif-content=${manifest}`;
  if (/#xywh=[\d,]+$/.test(target.id)) return `iiif-content=${state}`;
  return `iiifManifestId=${manifest}&${target.type === "Range" ? "rid" : "target"}=${part}`;
}

/**
 * @param {string} state
 * @param {boolean} isBrief
 * @returns {[url: string, name: string][]}
 */
function viewersOf(state, isBrief) {
  const target = decode(state);
  const whole = webAddress(target.partOf?.[0].id ?? target.id);
  if (!whole) return [];
  if (settings.viewers.length > 0) {
    return settings.viewers.map(({ name, url }) => {
      const joint = /[?&]$/.test(url) ? "" : url.includes("?") ? "&" : "?";
      return [`${url}${joint}iiif-content=${state}`, name];
    });
  }
  /** @type {[string, string][]} */
  const viewers = [
    [`https://universalviewer.dev/#?${universalViewer(state, target, whole)}`, "Universal Viewer"],
    // Mirador's public page takes only the form of Content State that is a plain URL.
    [`https://projectmirador.org/embed/?iiif-content=${encodeURIComponent(whole)}`, "Mirador"],
    [`https://theseusviewer.org/?iiif-content=${state}`, "Theseus"],
  ];
  return isBrief ? viewers.slice(0, 2) : viewers;
}

/**
 * @param {Properties} properties
 * @param {boolean} isBrief Whether to give only the main ones.
 */
export function viewerLinks({ source, annotation, manifest, resource, contentState }, isBrief) {
  const map = source === "georeference" && (webAddress(annotation) ?? webAddress(manifest) ?? webAddress(resource));
  const links = [
    map ? outboundLink(`https://viewer.allmaps.org/?url=${encodeURIComponent(map)}`, "Allmaps") : null,
    ...(contentState ? viewersOf(contentState, isBrief) : []).map(([url, name]) => outboundLink(url, name)),
    isBrief ? null : (outboundLink(manifest, "Manifest") ?? outboundLink(resource, "Source")),
  ];
  return links.filter((link) => link !== null);
}
