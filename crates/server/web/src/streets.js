// The street map. Its server hears nothing of a reader who has not switched it on.

import { asCredit, element } from "./element.js";
import { say } from "./language.js";
import { settings } from "./settings.js";

const OPENSTREETMAP = {
  url: "https://tile.openstreetmap.org/{z}/{x}/{y}.png",
  credit: '© <a href="https://www.openstreetmap.org/copyright" target="_blank" rel="noopener">OpenStreetMap</a> contributors',
};
const FINEST_ZOOM = 19;
/** From here on, the built-in coastlines are visibly out. */
const ROUGH_ZOOM = 11;

/**
 * @param {L.Map} map
 * @param {(isOn: boolean) => void} onSwitch
 */
export function addStreets(map, onSwitch) {
  const url = settings.tiles ?? OPENSTREETMAP.url;
  const attribution = settings.tiles ? asCredit(settings.attribution) : OPENSTREETMAP.credit;
  // OpenStreetMap refuses a request that does not name the site. The rest of the page names it to nobody.
  const layer = L.tileLayer(url, { attribution, referrerPolicy: "strict-origin", maxNativeZoom: FINEST_ZOOM, maxZoom: 30 });
  const title = say("streetsHost", { host: new URL(url.replace("{s}.", ""), location.href).host });
  const box = element("input", { type: "checkbox", autocomplete: "off" });
  const note = element("p", { role: "status" });
  let [hasLoaded, hasFailed] = [false, false];

  function explain() {
    const trouble = hasFailed && !hasLoaded ? say("streetsFailed") : "";
    const advice = map.getZoom() >= ROUGH_ZOOM ? say("roughCoasts") : "";
    const text = box.checked ? trouble : advice;
    if (note.textContent !== text) note.textContent = text;
  }

  layer.on("loading", () => (hasLoaded = hasFailed = false));
  layer.on("tileload", () => (hasLoaded = true));
  layer.on("tileerror", () => (hasFailed = true));
  layer.on("load", explain);
  map.on("zoomend", explain);
  box.onchange = () => {
    onSwitch(box.checked);
    if (box.checked) layer.addTo(map);
    else layer.remove();
    explain();
  };
  const frame = element("div", { id: "streets" }, element("label", { title }, box, say("streets")), note);
  L.DomEvent.disableClickPropagation(frame);
  Object.assign(new L.Control({ position: "topright" }), { onAdd: () => frame }).addTo(map);
}
