// What lies under the places: the atlas.

import { COLOURS, loadAtlas, paintGraticule, paintLand, paintNames } from "./atlas.js";
import { element } from "./element.js";
import { say } from "./language.js";

/** @import { Atlas, Detail } from "./atlas.js" */

/** The share of the view that is painted beyond each edge, so that a drag shows no blank. */
const SPARE = 0.3;

/** The licence of GeoNames asks for a link to the data, and for one to the licence. */
const CREDIT =
  '<a href="https://www.naturalearthdata.com/" target="_blank" rel="noopener">Natural Earth</a>, ' +
  '<a href="https://www.geonames.org/" target="_blank" rel="noopener">GeoNames</a> ' +
  '(<a href="https://creativecommons.org/licenses/by/4.0/" target="_blank" rel="noopener">CC BY 4.0</a>)';

/**
 * @param {L.Map} map It must have a view.
 * @param {(error: Error) => void} onFailure
 * @param {(names: L.Bounds[]) => void} onPaint Told where names were written, in pixels of the world.
 */
export function addBasemap(map, onFailure, onPaint) {
  const canvas = element("canvas", { className: "atlas" });
  map.createPane("atlas").style.zIndex = "150";
  // This overlay places and animates any element, not only an SVG one.
  const surface = /** @type {SVGElement} */ (/** @type {unknown} */ (canvas));
  const overlay = L.svgOverlay(surface, map.getBounds(), { pane: "atlas" }).addTo(map);
  /** @type {Map<Detail, Atlas | null>} */
  const loaded = new Map();
  let painted = { zoom: NaN, pixels: L.bounds([0, 0], [0, 0]) };

  /** The best that has arrived for this zoom. @param {number} zoom */
  function detailFor(zoom) {
    /** @type {Detail[]} */
    const details = zoom < 3 ? ["110m", "50m"] : zoom < 6 ? ["50m", "110m"] : ["10m", "50m", "110m"];
    // The finest is slow to come, and the next stands in until it does.
    for (const detail of details.slice(0, details[0] === "10m" ? 2 : 1).filter((it) => !loaded.has(it))) {
      loaded.set(detail, null);
      loadAtlas(detail).then((atlas) => {
        loaded.set(detail, atlas);
        paint();
      }, () => onFailure(new Error(say("coastsFailed"))));
    }
    return details.find((detail) => loaded.get(detail));
  }

  /** @param {number} spare */
  function pixelsInView(spare) {
    const { min = L.point(0, 0), max = min } = map.getPixelBounds();
    const margin = map.getSize().multiplyBy(spare).round();
    const bottom = Math.floor(256 * 2 ** map.getZoom());
    return L.bounds(
      [min.x - margin.x, Math.max(min.y - margin.y, 0)],
      [max.x + margin.x, Math.min(max.y + margin.y, bottom)],
    );
  }

  function paint() {
    const zoom = map.getZoom();
    const detail = detailFor(zoom);
    const atlas = detail && loaded.get(detail);
    const pixels = pixelsInView(SPARE);
    const [corner, size] = [pixels.getTopLeft(), pixels.getSize()];
    if (!atlas || size.x < 1 || size.y < 1) return;
    const sheet = { left: corner.x, top: corner.y, scale: 256 * 2 ** zoom, width: size.x, height: size.y };
    const bounds = L.latLngBounds(map.unproject(corner), map.unproject(pixels.getBottomRight()));
    const pen = paintLand(canvas, atlas, sheet);
    paintGraticule(pen, sheet, bounds);
    const names = zoom >= 2.5 ? paintNames(pen, atlas, sheet) : [];
    // Where the map is taller than the world, Antarctica goes on to its foot.
    canvas.style.boxShadow = map.getSize().y > sheet.scale ? `0 ${size.y - 1}px ${COLOURS.land}` : "";
    canvas.dataset.detail = detail;
    overlay.setBounds(bounds);
    painted = { zoom, pixels };
    onPaint(names.map(({ x, y, width }) => L.bounds(corner.add([x - width / 2, y - 8]), corner.add([x + width / 2, y + 8]))));
  }

  const isCovered = () => painted.pixels.contains(pixelsInView(0));
  map.on("move", () => map.getZoom() === painted.zoom && !isCovered() && paint());
  map.on("resize", paint);
  map.on("moveend", () => (map.getZoom() !== painted.zoom || !isCovered()) && paint());
  paint();

  map.attributionControl.setPrefix(false).addAttribution(CREDIT);
}
