// Lines on the Web Mercator square, whose sides run from 0 to 1, and their tracing on a canvas.

/** @typedef {{points: Float64Array, left: number, top: number, right: number, bottom: number}} Outline */
/** @typedef {{left: number, top: number, scale: number, width: number, height: number}} Sheet In pixels; `scale` is the world's width. */

/** How far beyond a sheet a line is still traced faithfully, in pixels. */
const MARGIN = 16;

/**
 * @param {GeoJSON.Position} position
 * @returns {[number, number]}
 */
export function project([longitude, latitude]) {
  const y = Math.asinh(Math.tan((Math.max(-86, Math.min(86, latitude)) * Math.PI) / 180));
  return [longitude / 360 + 0.5, 0.5 - y / (2 * Math.PI)];
}

/**
 * @param {GeoJSON.Position[]} positions
 * @returns {Outline}
 */
export function outlineOf(positions) {
  const points = new Float64Array(positions.length * 2);
  let [left, top, right, bottom] = [Infinity, Infinity, -Infinity, -Infinity];
  positions.forEach((position, index) => {
    const [x, y] = project(position);
    points[2 * index] = x;
    points[2 * index + 1] = y;
    left = Math.min(left, x);
    right = Math.max(right, x);
    top = Math.min(top, y);
    bottom = Math.max(bottom, y);
  });
  return { points, left, top, right, bottom };
}

/**
 * The atlas is drawn on a sphere: the rings of Russia and Fiji step from 180° to -180°, and that of Antarctica goes
 * once round the pole. On a plane the first must run on past 180°, and the last must be closed along the bottom.
 * @param {GeoJSON.Position[]} positions
 */
export function flatten(positions) {
  let previous = positions[0][0];
  const flat = positions.map(([longitude, latitude]) => {
    previous = longitude + 360 * Math.round((previous - longitude) / 360);
    return [previous, latitude];
  });
  const [first, last] = [flat[0], flat[flat.length - 1]];
  return Math.abs(last[0] - first[0]) > 359 ? [...flat, [last[0], -90], [first[0], -90], first] : flat;
}

/**
 * Each copy of the world that an outline shows in, as the pixel at which that copy starts.
 * @param {Pick<Outline, "left" | "top" | "right" | "bottom">} outline
 * @param {Sheet} sheet
 */
export function copiesOn(outline, { left, top, scale, width, height }) {
  /** @type {number[]} */
  const starts = [];
  if (outline.bottom * scale < top - MARGIN || outline.top * scale > top + height + MARGIN) return starts;
  const last = (left + width + MARGIN) / scale - outline.left;
  for (let copy = Math.ceil((left - MARGIN) / scale - outline.right); copy <= last; copy++) {
    starts.push(copy * scale - left);
  }
  return starts;
}

/**
 * A path without the points that would not show: those within a pixel of the last, and runs beyond one edge.
 * @param {Outline[]} outlines
 * @param {Sheet} sheet
 */
export function trace(outlines, sheet) {
  const { top, scale, width, height } = sheet;
  const path = new Path2D();
  for (const outline of outlines) {
    const { points } = outline;
    for (const start of copiesOn(outline, sheet)) {
      let [lastX, lastY, beyond, isPending] = [points[0] * scale + start, points[1] * scale - top, 0, false];
      path.moveTo(lastX, lastY);
      for (let index = 2; index < points.length; index += 2) {
        const x = points[index] * scale + start;
        const y = points[index + 1] * scale - top;
        const sides =
          (x < -MARGIN ? 1 : x > width + MARGIN ? 2 : 0) | (y < -MARGIN ? 4 : y > height + MARGIN ? 8 : 0);
        const isLast = index + 2 === points.length;
        if (beyond & sides && !isLast) {
          beyond &= sides;
          isPending = true;
        } else if (isPending || isLast || Math.abs(x - lastX) + Math.abs(y - lastY) >= 1) {
          if (isPending) path.lineTo(lastX, lastY);
          path.lineTo(x, y);
          beyond = sides;
          isPending = false;
        } else {
          continue;
        }
        lastX = x;
        lastY = y;
      }
    }
  }
  return path;
}
