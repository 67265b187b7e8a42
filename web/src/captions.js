// Labels beside the dots on the map, where there is room. Without tiles they are all that names a town.

import { element } from "./element.js";
import { labelOf } from "./place.js";

/** @import { Place } from "./place.js" */

const LEAST_ZOOM = 4;
const MOST_MARKS = 80;
const LONGEST = 32;
/** A generous guess, in pixels, which spares measuring. */
const LETTER_WIDTH = 7;

/**
 * @param {L.Map} map
 * @param {{place: Place, layers: L.Layer[]}[]} marked
 */
export function captionsOf(map, marked) {
  const spots = marked.flatMap(({ place, layers }) =>
    layers.filter((layer) => layer instanceof L.CircleMarker || layer instanceof L.Marker).map((layer) => {
      const position = layer.getLatLng();
      return { place, position, at: map.project(position), radius: place.properties.count ? 16 : 7 };
    }),
  );
  if (map.getZoom() < LEAST_ZOOM || spots.length > MOST_MARKS) return [];
  const taken = spots.map(({ at, radius }) => L.bounds(at.subtract([radius, radius]), at.add([radius, radius])));
  return spots.flatMap(({ place, position, at }) => {
    if (!place.properties.label) return [];
    const { text, language } = labelOf(place.properties);
    const width = Math.min(text.length, LONGEST) * LETTER_WIDTH + 8;
    for (const left of [10, -10 - width]) {
      const room = L.bounds(at.add([left, -9]), at.add([left + width, 9]));
      if (taken.some((other) => other.overlaps(room))) continue;
      taken.push(room);
      const html = element("span", { dir: "auto", lang: language, ariaHidden: "true" }, text);
      const className = left > 0 ? "caption" : "caption before";
      const icon = L.divIcon({ html, className, iconSize: [width, 18], iconAnchor: [-left, 9] });
      return [L.marker(position, { icon, interactive: false, keyboard: false })];
    }
    return [];
  });
}
