// CSV for a spreadsheet program, which must never take a publisher's text for a formula.

/**
 * Puts an apostrophe before whatever would be computed, as `never_a_formula` does for the command line. In many
 * countries a semicolon or a line break starts a cell too. A number stays as it is.
 * @param {string} text
 */
function neverAFormula(text) {
  if (/^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text)) return text;
  return text.replace(/(^|[;\r\n])(?=[\s"]*[=+\-@＝＋－＠])/g, "$1'");
}

/** @param {string} text */
function cellOf(text) {
  const guarded = neverAFormula(text);
  return /[",\r\n]/.test(guarded) ? `"${guarded.replaceAll('"', '""')}"` : guarded;
}

/**
 * Without the byte-order mark, Excel would misread every accent.
 * @param {unknown[][]} rows
 */
export function csvFile(rows) {
  const lines = rows.map((row) => `${row.map((value) => cellOf(String(value ?? ""))).join()}\r\n`);
  return new Blob(["\uFEFF", ...lines], { type: "text/csv" });
}

/** The same CSV, with every cell guarded. @param {string} csv */
export function guardedCsv(csv) {
  return csv.replace(/(?:"[^"]*")+|[^,\r\n]+/g, (cell) => cellOf(cell.startsWith('"') ? cell.slice(1, -1).replaceAll('""', '"') : cell));
}
