import js from "@eslint/js";
import globals from "globals";

const asMarkup = ["innerHTML", "outerHTML", "insertAdjacentHTML"].map((property) => ({
  property,
  message: "Text from documents must stay text. Use `element` or `textContent`.",
}));

export default [
  js.configs.recommended,
  { rules: { eqeqeq: "error", "no-shadow": "error", "no-var": "error", "prefer-const": "error" } },
  {
    files: ["src/**"],
    languageOptions: { globals: { ...globals.browser, CodeMirror: "readonly", L: "readonly", Supercluster: "readonly", topojson: "readonly" } },
    rules: { "no-restricted-properties": ["error", ...asMarkup] },
  },
  { files: ["tests/**", "benches/**"], languageOptions: { globals: { ...globals.browser, ...globals.node } } },
];
