// Links that open a place's resource in a IIIF viewer.

import { outboundLink, webAddress } from "./element.js";
import { say } from "./language.js";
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
 * The Universal Viewer's page takes the Manifest from `iiifManifestId`, even beside a Content State. It follows a state
 * only to a region, and forgets `target` as it loads, so a Canvas goes by its index and a moment by its Range.
 * @param {Properties} properties
 * @param {Target} target
 * @param {string} whole The Manifest or Collection.
 */
function universalViewer({ contentState, canvasIndex, resource, type }, target, whole) {
  const region = /[#&]xywh=(?:pixel:)?([\d.,]+)(&|$)/.exec(target.id)?.[1];
  const byRange = type === "Range" && (target.type === "Range" || /[#&]t=/.test(target.id));
  const parameters = [`iiifManifestId=${encodeURIComponent(whole)}`];
  if (canvasIndex !== undefined) parameters.push(`cv=${canvasIndex}`);
  if (region) parameters.push(canvasIndex === undefined ? `iiif-content=${contentState}` : `xywh=${region}`);
  if (byRange && resource) parameters.push(`rid=${encodeURIComponent(resource)}`);
  return parameters.join("&");
}

/**
 * @param {Properties} properties
 * @param {boolean} isBrief
 * @returns {[url: string, name: string][]}
 */
function viewersOf(properties, isBrief) {
  const state = properties.contentState;
  if (!state) return [];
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
    [`https://universalviewer.dev/#?${universalViewer(properties, target, whole)}`, "Universal Viewer"],
    // Mirador's public page takes only the form of Content State that is a plain URL.
    [`https://projectmirador.org/embed/?iiif-content=${encodeURIComponent(whole)}`, "Mirador"],
    [`https://theseusviewer.org/?iiif-content=${state}`, "Theseus"],
  ];
  return isBrief ? viewers.slice(0, 2) : viewers;
}

/** The main links for a Manifest that has no place. @param {string} id */
export function manifestLinks(id) {
  const state = btoa(encodeURIComponent(JSON.stringify({ id, type: "Manifest" })));
  return viewerLinks({ contentState: state.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "") }, true);
}

/**
 * @param {Properties} properties
 * @param {boolean} isBrief Whether to give only the main ones.
 */
export function viewerLinks(properties, isBrief) {
  const { source, annotation, embedded, manifest, resource } = properties;
  // The Allmaps Viewer reads an Annotation only from a URL of its own.
  const map = source === "georeference" && !embedded && webAddress(annotation);
  const links = [
    map ? outboundLink(`https://viewer.allmaps.org/?url=${encodeURIComponent(map)}`, "Allmaps") : null,
    ...viewersOf(properties, isBrief).map(([url, name]) => outboundLink(url, name)),
    isBrief ? null : (outboundLink(manifest, say("manifest")) ?? outboundLink(resource, say("source"))),
  ];
  return links.filter((link) => link !== null);
}
