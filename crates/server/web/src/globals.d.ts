// The types of these libraries do not declare the globals that their scripts define.
declare const topojson: typeof import("topojson-client");
declare const Supercluster: typeof import("supercluster").default;
