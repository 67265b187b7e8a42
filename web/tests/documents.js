// Small IIIF documents for the tests.

export const point = (longitude, latitude) => ({ type: "Point", coordinates: [longitude, latitude] });

export function box(west, south, east, north) {
  const ring = [[west, south], [east, south], [east, north], [west, north], [west, south]];
  return { type: "Polygon", coordinates: [ring] };
}

export function navPlace(...geometries) {
  const features = geometries.map((geometry) => ({ type: "Feature", properties: {}, geometry }));
  return { type: "FeatureCollection", features };
}

export function manifest(name, geometry, others = {}) {
  const id = `https://library.example/${encodeURIComponent(name)}`;
  return {
    "@context": ["http://iiif.io/api/extension/navplace/context.json", "http://iiif.io/api/presentation/3/context.json"],
    id,
    type: "Manifest",
    label: { en: [name] },
    ...(geometry && { navPlace: navPlace(geometry) }),
    items: [{ id: `${id}/canvas`, type: "Canvas", width: 40, height: 30 }],
    ...others,
  };
}

/** An Annotation that puts a Canvas of 100 by 100 pixels on one square degree. */
export function georeference(id, west, south) {
  const controlPoint = ([x, y]) => ({
    type: "Feature",
    properties: { resourceCoords: [100 * x, 100 - 100 * y] },
    geometry: point(west + x, south + y),
  });
  return {
    "@context": ["http://iiif.io/api/extension/georef/1/context.json", "http://iiif.io/api/presentation/3/context.json"],
    id,
    type: "Annotation",
    motivation: "georeferencing",
    target: { id: `${id}/canvas`, type: "Canvas", width: 100, height: 100, label: { en: ["Survey sheet"] } },
    body: { type: "FeatureCollection", features: [[0, 0], [1, 0], [0, 1]].map(controlPoint) },
  };
}
