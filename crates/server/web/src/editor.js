// The text editors of the SPARQL and Check tabs.

import { loadLibraries } from "./libraries.js";

export function loadEditor() {
  return loadLibraries("codemirror.css", "codemirror.js", "sparql.js", "javascript.js", "show-hint.js");
}

/**
 * @param {HTMLElement} parent
 * @param {CodeMirror.EditorConfiguration} options
 * @param {() => void} run What Ctrl+Enter does.
 */
export function createEditor(parent, options, run) {
  // Tab leaves the editor, or a reader without a mouse could not.
  /** @type {CodeMirror.KeyMap} */
  const extraKeys = { Tab: false, "Shift-Tab": false, "Ctrl-Enter": run, "Cmd-Enter": run };
  // A screen reader can read text that is edited in place, but not that of the default, a hidden field.
  const input = /** @type {const} */ ({ inputStyle: "contenteditable", tabindex: 0 });
  const editor = CodeMirror(parent, { lineNumbers: true, dragDrop: false, extraKeys, ...input, ...options });
  Object.assign(editor.getInputField(), { role: "textbox", ariaMultiLine: "true" });
  return editor;
}

/**
 * @param {CodeMirror.Editor} editor
 * @param {number} line From 1.
 * @param {number} column From 1, in characters, of which some take two units in JavaScript.
 */
export function pointAt(editor, line, column) {
  const before = [...(editor.getLine(line - 1) ?? "")].slice(0, column - 1).join("");
  editor.focus();
  editor.setCursor(line - 1, before.length);
  editor.scrollIntoView(null, 60);
  // That leaves the cursor at the very edge of a long line, with the value that follows it out of sight.
  const { left } = editor.cursorCoords(true, "local");
  const { clientWidth } = editor.getScrollInfo();
  editor.scrollTo(left > clientWidth * 0.75 ? left - clientWidth / 3 : 0, null);
  editor.getWrapperElement().scrollIntoView({ block: "nearest" });
  const marked = editor.addLineClass(editor.getCursor().line, "background", "pointed");
  const unmark = () => {
    editor.removeLineClass(marked, "background", "pointed");
    editor.off("cursorActivity", unmark);
  };
  editor.on("cursorActivity", unmark);
}
