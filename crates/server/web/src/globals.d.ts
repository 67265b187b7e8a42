// The types of topojson-client do not declare the global that its script defines.
declare const topojson: typeof import("topojson-client");
