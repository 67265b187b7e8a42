// Small IIIF documents for the tests.

import { crc32, deflateSync } from "node:zlib";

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

/** A function that gives the same numbers from 0 to 1 in every run. */
export function seeded(seed) {
  let state = seed;
  return () => (state = (state * 48271) % 2147483647) / 2147483647;
}

/** `metadata` from labels and values. */
export const fields = (values) => Object.entries(values).map(([label, value]) => ({ label: { en: [label] }, value: { none: [value] } }));

export function collection(name, members) {
  const items = members.map(({ id, type, label }) => ({ id, type, label }));
  const id = `https://library.example/collection/${encodeURIComponent(name)}`;
  return { "@context": "http://iiif.io/api/presentation/3/context.json", id, type: "Collection", label: { en: [name] }, items };
}

/** A PNG of 100 by 100 pixels in one colour. */
export function png(colour) {
  const whole = (number) => Buffer.from(number.toString(16).padStart(8, "0"), "hex");
  const chunk = (type, data) => {
    const body = Buffer.concat([Buffer.from(type), data]);
    return Buffer.concat([whole(data.length), body, whole(crc32(body))]);
  };
  const row = [0, ...Array(100).fill(colour).flat()];
  return Buffer.concat([
    Buffer.from("89504e470d0a1a0a", "hex"),
    chunk("IHDR", Buffer.concat([whole(100), whole(100), Buffer.from([8, 2, 0, 0, 0])])),
    chunk("IDAT", deflateSync(Buffer.from(Array(100).fill(row).flat()))),
    chunk("IEND", Buffer.alloc(0)),
  ]);
}

export const dataUrl = (colour) => `data:image/png;base64,${png(colour).toString("base64")}`;

/** A Manifest whose Canvases each lie on one square degree. A sheet has `west` and `south`, and may have `image` and `label`. */
export function atlas(name, sheets, others = {}) {
  const { id } = manifest(name);
  const canvas = ({ west, south, image, label }, index) => {
    const target = `${id}/sheet/${index}`;
    const annotation = { ...georeference(`${target}/map`, west, south), "@context": undefined };
    const body = { id: image, type: "Image", format: "image/png", width: 100, height: 100 };
    const page = (part, item) => [{ id: `${target}/${part}`, type: "AnnotationPage", items: [{ ...item, target }] }];
    return {
      id: target,
      type: "Canvas",
      width: 100,
      height: 100,
      ...(label && { label: { en: [label] } }),
      ...(image && { items: page("page", { id: `${target}/image`, type: "Annotation", motivation: "painting", body }) }),
      annotations: page("notes", annotation),
    };
  };
  return manifest(name, null, { "@context": georeference("", 0, 0)["@context"], items: sheets.map(canvas), ...others });
}
