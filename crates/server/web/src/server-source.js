// The Explore tab's data, from the routes of `placegraph serve`.

import { ask, askJson, lostConnection } from "./requests.js";
import { boxOf } from "./shape.js";
import { tileLayer } from "./tiles.js";

/** @import { Drawability, Source } from "./source.js" */
/** @import { TileJson } from "./tiles.js" */

/**
 * @param {string} route
 * @param {Record<string, string | number | undefined>} parameters Those that are empty are left out.
 */
function pathOf(route, parameters) {
  const given = Object.entries(parameters).map(([name, value]) => [name, String(value ?? "")]);
  return `${route}?${new URLSearchParams(given.filter(([, value]) => value))}`;
}

/**
 * @param {TileJson} tiles
 * @returns {Drawability}
 */
function drawabilityOf({ placegraph: { maps, drawable, problems } }) {
  return { maps, drawable, problems: problems.map(({ message }) => message) };
}

/** @implements {Source} */
export class ServerSource {
  /** @type {Source["count"]} */
  count = async (search, signal) => (await askJson(pathOf("find", { ...search, limit: 0 }), signal)).numberMatched;

  /** @type {Source["extent"]} */
  extent = async (search, signal) => {
    const { bbox } = await askJson(pathOf("page/clusters", search), signal);
    return bbox && boxOf(bbox);
  };

  /** @type {Source["list"]} */
  list = (search, offset, signal) => askJson(pathOf("page/list", { ...search, offset }), signal);

  /** @type {Source["group"]} */
  group = (search, offset, signal) => askJson(pathOf("page/group", { ...search, offset }), signal);

  /** @type {Source["marks"]} */
  marks = async (search, zoom, signal) => (await askJson(pathOf("page/clusters", { ...search, zoom: zoom.toFixed(2) }), signal)).features;

  /** @type {Source["dates"]} */
  dates = (search, signal) => askJson(pathOf("page/dates", search), signal);

  /** @type {Source["file"]} */
  file = async (search, format, signal) => (await ask(pathOf("find", { ...search, limit: "all", format }), { signal })).blob().catch(lostConnection);

  /** @type {Source["collections"]} */
  collections = (signal) => askJson("page/collections", signal);

  /** @type {Source["unplaced"]} */
  unplaced = (text, signal) => askJson(pathOf("page/unplaced", { text }), signal);

  /** @type {Source["object"]} */
  object = (place, signal) => askJson(pathOf("page/object", { place }), signal);

  /** @type {Source["oldMaps"]} */
  oldMaps = async (id, isWholeAtlas, signal) => {
    const path = pathOf("tiles.json", isWholeAtlas ? { atlas: id } : { place: id });
    /** @type {TileJson} */
    const tiles = await askJson(path, signal);
    return {
      status: drawabilityOf(tiles),
      box: tiles.bounds && boxOf(tiles.bounds),
      address: tiles.tiles[0],
      recheck: async () => drawabilityOf(await askJson(path, signal).catch(() => tiles)),
      layer: (onLoad) => tileLayer(tiles, onLoad),
    };
  };

  /** @type {Source["towns"]} */
  towns = (bbox, signal) => askJson(pathOf("page/towns", { bbox }), signal);

  /** @type {Source["destinations"]} */
  destinations = (text, signal) => askJson(pathOf("page/whereabouts", { text }), signal);
}
