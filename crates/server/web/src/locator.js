// A small map of where a place is, which stands in for a thumbnail that is missing or does not load.

import { COLOURS, loadAtlas, paintLand } from "./atlas.js";
import { element } from "./element.js";
import { copiesOn, outlineOf, project, trace } from "./outline.js";
import { boxAround, partsOf } from "./shape.js";

const SIZE = 72;
/** The least that it shows, as a share of the world's width. */
const LEAST = 10 / 360;

/** @param {GeoJSON.Geometry} geometry */
export function locator(geometry) {
  const canvas = element("canvas", { width: SIZE, height: SIZE });
  // The map itself reports an atlas that does not load.
  loadAtlas("50m").then((atlas) => paint(canvas, atlas, geometry), () => {});
  return canvas;
}

/**
 * @param {HTMLCanvasElement} canvas
 * @param {import("./atlas.js").Atlas} atlas
 * @param {GeoJSON.Geometry} geometry
 */
function paint(canvas, atlas, geometry) {
  const box = boxAround([geometry]);
  if (!box) return;
  const [[left, top], [right, bottom]] = [project([box[0], box[3]]), project([box[2], box[1]])];
  const extent = Math.max(right - left, bottom - top);
  const scale = SIZE / Math.max(LEAST, Math.min(extent * 1.5, 1));
  const corner = { left: ((left + right) * scale - SIZE) / 2, top: ((top + bottom) * scale - SIZE) / 2 };
  const sheet = { ...corner, scale, width: SIZE, height: SIZE };
  const pen = paintLand(canvas, atlas, sheet);

  const { points, lines, polygons } = partsOf(geometry);
  const areas = trace(polygons.flat().map(outlineOf), sheet);
  pen.fillStyle = `${COLOURS.place}30`;
  pen.fill(areas, "evenodd");
  pen.strokeStyle = COLOURS.place;
  pen.lineWidth = 1.5;
  pen.stroke(areas);
  pen.stroke(trace(lines.map(outlineOf), sheet));
  pen.fillStyle = COLOURS.place;
  pen.strokeStyle = "white";
  for (const dot of (extent * scale < 6 ? [box] : points).map((position) => outlineOf([position]))) {
    for (const start of copiesOn(dot, sheet)) {
      pen.beginPath();
      pen.arc(dot.left * scale + start, dot.top * scale - sheet.top, 4, 0, 2 * Math.PI);
      pen.fill();
      pen.stroke();
    }
  }
}
