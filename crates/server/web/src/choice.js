// What the reader has chosen in the Explore tab: one object, or the places at one spot or in one region.
//
// The address holds the choice, as `place`, as `spot` with `count`, or as `region`. With a place go `sheets` and `opacity`.

import { advance, keepInHistory, readAddress, writeAddress } from "./address.js";
import { byId } from "./element.js";
import { searchInAddress } from "./filters.js";
import { say } from "./language.js";
import { objectView } from "./object.js";
import { Overlay } from "./overlay.js";
import { Latest } from "./requests.js";
import { boxAround, boxOf } from "./shape.js";

/** @import { PlaceMap } from "./map.js" */
/** @import { Movement } from "./overlay.js" */
/** @import { Group } from "./panel.js" */
/** @import { Place } from "./place.js" */
/** @import { Source } from "./source.js" */

const NOTHING = { place: "", spot: "", count: "", region: "", sheets: "", opacity: "" };
/** From this zoom on, a cluster is as good as one spot. */
const STREET_ZOOM = 16;
/** So is a cluster that is no wider than this, in degrees, which is a few metres. */
const SPOT_SIZE = 0.00004;

export class Choice {
  /** Called when the address has another choice. */
  onChange = () => {};

  #map;
  #source;
  #opening = new Latest(byId("explore-problem"));
  /** @type {Latest | undefined} */
  #describing;
  /** @type {Overlay | undefined} */
  #overlay;
  /** The atlas of the place that is open, if that is a sheet. @type {string | undefined} */
  #atlas;

  /**
   * @param {PlaceMap} map
   * @param {Source} source
   */
  constructor(map, source) {
    this.#map = map;
    this.#source = source;
  }

  /** Takes over the map's choosing. */
  enter() {
    this.#map.onCluster = (cluster) => this.#openCluster(cluster);
    this.#map.onChoice = (places, group) => this.#note(places, group);
  }

  leave() {
    this.#forget();
    this.#atlas = undefined;
    this.#map.panel.describe = null;
  }

  /**
   * Opens what the address names.
   * @param {Movement} movement
   */
  follow(movement) {
    const state = readAddress();
    const [id, spot, region, count] = ["place", "spot", "region", "count"].map((key) => state.get(key) ?? "");
    if (!id && !spot && !region) return;
    this.#opening.run(async (signal) => {
      const { places, group } = id
        ? { places: [(await this.#source.object(id, signal))?.feature ?? []].flat(), group: undefined }
        : await this.#fetchGroup({ spot, region, count }, signal);
      if (places.length === 0) {
        writeAddress(NOTHING);
        throw new Error(say("vanished"));
      }
      this.#atlas = places[0].atlas;
      this.#map.panel.describe = (place) => this.#describe(place, movement);
      this.#map.display(places, group);
    });
  }

  /** Closes the panel, as part of a step that the history has already. */
  close() {
    this.#forget();
    writeAddress(NOTHING);
    this.#map.display([]);
    this.onChange();
  }

  /** Takes back the news that a link's object is gone, once the reader has gone on. */
  dismissProblem() {
    if (byId("explore-problem").textContent?.includes(say("vanished"))) this.#opening.cancel();
  }

  /** Opens a sheet, and draws all of its atlas. @param {Place} sheet */
  chooseAtlas(sheet) {
    this.#note([sheet], undefined, true);
    this.#map.display([sheet]);
  }

  #forget() {
    this.#opening.cancel();
    this.#describing?.cancel();
    this.#overlay?.remove();
    this.#overlay = undefined;
  }

  /**
   * Writes a choice to the address, before the panel shows it.
   * @param {Place[]} places
   * @param {Group | undefined} group
   */
  #note(places, group, wantsAtlas = false) {
    this.#forget();
    const state = readAddress();
    const total = group?.total ?? places.length;
    const place = total === 1 ? places[0] : undefined;
    const isSameAtlas = Boolean(place?.atlas) && place?.atlas === this.#atlas;
    // A reader who picks one sheet of an atlas that is drawn has it in sight.
    const isInSight = isSameAtlas && state.has("sheets");
    this.#atlas = place?.atlas;
    this.#map.panel.describe = (chosen) => this.#describe(chosen, wantsAtlas ? "onlyCloser" : isInSight ? "stay" : "reveal");

    if (place) {
      const opacity = isSameAtlas ? (state.get("opacity") ?? "") : "";
      advance({ ...NOTHING, place: String(place.id), sheets: wantsAtlas || isInSight ? "all" : "", opacity });
    } else if (total > 1) {
      advance({ ...NOTHING, ...(group?.address ?? { spot: boxAround([places[0].geometry])?.join() ?? "", count: String(total) }) });
    } else {
      advance(NOTHING);
    }
    this.onChange();
  }

  /**
   * @param {Place} place
   * @param {Movement} movement
   */
  #describe(place, movement) {
    const { view, problem, complete } = objectView(place, () => this.#map.zoomTo([place]));
    this.#describing = new Latest(problem);
    const work = async (/** @type {AbortSignal} */ signal) => {
      const object = await this.#source.object(String(place.id), signal);
      if (!object) throw new Error(say("vanished"));
      if (place.properties.source === "georeference") this.#overlay = new Overlay(this.#map, this.#source, place, object.sheets, movement);
      complete(object.records, this.#overlay?.controls ?? null);
    };
    this.#describing.run(work, () => complete(null, null));
    return view;
  }

  /** Goes closer to a cluster, or opens it if that would not part its places. @param {Place} cluster Or a region. */
  #openCluster({ bbox, properties: { count = 0, gazetteerEntry = "" } }) {
    if (bbox && Math.max(bbox[2] - bbox[0], bbox[3] - bbox[1]) > SPOT_SIZE && this.#map.zoom < STREET_ZOOM) {
      keepInHistory();
      this.#map.fit(boxOf(bbox), this.#map.zoom + 1);
      return;
    }
    const address = bbox ? { spot: bbox.join(), region: "", count: String(count) } : { spot: "", region: gazetteerEntry, count: "" };
    this.#opening.run(async (signal) => {
      const { places, group } = await this.#fetchGroup(address, signal);
      this.#map.choose(places, group);
    });
  }

  /**
   * Larger shapes may meet a spot too. They fit it worse, so the `count` that fit best are the places of the spot.
   * @param {{spot: string, region: string, count: string}} address
   * @param {AbortSignal} signal
   * @returns {Promise<{places: Place[], group: Group}>}
   */
  async #fetchGroup(address, signal) {
    const search = { ...searchInAddress(), bbox: address.spot, entry: address.region };
    const { features, numberMatched } = await this.#source.group(search, 0, signal);
    const total = Math.min(numberMatched, Math.max(parseInt(address.count, 10), 1) || Infinity);
    const fetch = async (/** @type {number} */ offset, /** @type {AbortSignal} */ later) => (await this.#source.group(search, offset, later)).features;
    const region = (address.region && features[0]?.properties.label) || undefined;
    return { places: features.slice(0, total), group: { total, region, address, fetch } };
  }
}
