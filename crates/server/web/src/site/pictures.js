// The old maps of a static site, which were each warped into one picture when the site was written.

import { boxAround } from "../shape.js";

/** @import { Box } from "../shape.js" */
/** @import { OldMaps } from "../source.js" */
/** @import { StoredPlace } from "./files.js" */
/** @typedef {{path: string, bounds: Box}} Drawn */

/** The longest side of a picture's small copy. */
const SMALL_SIDE = 400;

/**
 * The picture of a map as the present view needs it, or nothing if the map is out of sight.
 * @param {L.Map} map
 * @param {Drawn} picture
 */
function inView(map, { path, bounds: [west, south, east, north] }) {
  const shift = 360 * Math.round((map.getCenter().lng - (west + east) / 2) / 360);
  const bounds = L.latLngBounds([south, west + shift], [north, east + shift]);
  if (!map.getBounds().pad(0.2).intersects(bounds)) return undefined;
  const { x, y } = map.project(bounds.getSouthEast()).subtract(map.project(bounds.getNorthWest()));
  return { name: Math.max(x, y) > SMALL_SIDE ? path : `${path}-small`, bounds };
}

/**
 * A layer that holds only the pictures in view, so that an atlas of hundreds of sheets fits in a phone's memory.
 * @param {Drawn[]} pictures From the bottom up.
 * @param {(hasGaps: boolean) => void} onLoad
 */
function pictureLayer(pictures, onLoad) {
  const group = L.layerGroup();
  /** @type {Map<Drawn, {name: string, overlay: L.ImageOverlay}>} */
  const shown = new Map();
  /** @type {Set<L.ImageOverlay>} */
  const loading = new Set();
  let hasGaps = false;

  /**
   * @param {string} name
   * @param {L.LatLngBounds} bounds
   * @param {number} zIndex
   */
  function add(name, bounds, zIndex) {
    const overlay = L.imageOverlay(`${name}.jpg`, bounds, { pane: "picture", zIndex });
    loading.add(overlay);
    overlay.on("load error", ({ type }) => {
      hasGaps ||= type === "error";
      overlay.getElement()?.classList.toggle("leaflet-tile-loaded", type === "load");
      if (loading.delete(overlay) && loading.size === 0) onLoad(hasGaps);
    });
    group.addLayer(overlay);
    // A JPEG has no transparency, so a second file says where the map is.
    overlay.getElement()?.style.setProperty("mask", `url("${name}-mask.png") 0 0 / 100% 100%`);
    return overlay;
  }

  /** @param {L.Map} map */
  function follow(map) {
    const wasLoading = loading.size > 0;
    pictures.forEach((picture, level) => {
      const [wanted, present] = [inView(map, picture), shown.get(picture)];
      // A picture that is there in full stays, since it costs nothing more.
      if (wanted && present && [wanted.name, picture.path].includes(present.name)) return void present.overlay.setBounds(wanted.bounds);
      shown.delete(picture);
      if (wanted) shown.set(picture, { name: wanted.name, overlay: add(wanted.name, wanted.bounds, level + 1) });
      if (!present) return;
      loading.delete(present.overlay);
      // The small copy stands in until the full one has come.
      if (wanted) shown.get(picture)?.overlay.once("load error remove", () => group.removeLayer(present.overlay));
      else group.removeLayer(present.overlay);
    });
    if (wasLoading && loading.size === 0) onLoad(hasGaps);
  }

  /** Leaflet calls this when the layer is put on a map. @param {L.Map} map */
  function onAdd(map) {
    const onMove = () => follow(map);
    map.on("moveend", onMove);
    group.once("remove", () => map.off("moveend", onMove));
    onMove();
    return group;
  }
  return Object.assign(group, { onAdd, isLoading: () => loading.size > 0 });
}

/**
 * @param {StoredPlace[]} maps
 * @returns {OldMaps}
 */
export function oldMapsOf(maps) {
  const area = (/** @type {Drawn} */ { bounds: [west, south, east, north] }) => (east - west) * (north - south);
  const pictures = maps.flatMap(({ picture: { path, bounds } = {} }) => (path && bounds ? [{ path, bounds }] : []));
  // The most detailed lie on top.
  pictures.sort((a, b) => area(b) - area(a));
  const status = { maps: maps.length, drawable: pictures.length, problems: maps.flatMap(({ picture }) => picture?.problem ?? []) };
  return {
    status,
    box: boxAround(maps.map(({ geometry }) => geometry)) ?? undefined,
    recheck: async () => status,
    layer: (onLoad) => pictureLayer(pictures, onLoad),
  };
}
