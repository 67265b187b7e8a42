// Completing prefixes, terms, variables and keywords in the SPARQL editor.

import { counted, element } from "./element.js";

/** @typedef {{prefixes: Record<string, string>, terms: {iri: string, kind: string}[]}} Vocabulary */
/** @typedef {{text: string, kind: string, name?: string}} Offer `name` is the part after a prefix or namespace. */

const KEYWORDS = `SELECT DISTINCT WHERE FILTER OPTIONAL UNION MINUS BIND AS VALUES UNDEF GRAPH LATERAL SERVICE FROM NAMED
  ORDER GROUP BY HAVING LIMIT OFFSET ASC DESC ASK CONSTRUCT DESCRIBE PREFIX BASE NOT EXISTS IN true false`.split(/\s+/);
const FUNCTIONS = `COUNT SUM MIN MAX AVG SAMPLE GROUP_CONCAT BOUND IF COALESCE STR LANG LANGMATCHES DATATYPE IRI STRDT
  STRLANG isIRI isBlank isLiteral isNumeric sameTerm STRLEN SUBSTR UCASE LCASE STRSTARTS STRENDS CONTAINS STRBEFORE STRAFTER
  CONCAT REGEX REPLACE ENCODE_FOR_URI ABS ROUND CEIL FLOOR RAND NOW YEAR MONTH DAY HOURS MINUTES SECONDS`.split(/\s+/);
const MOST_OFFERED = 100;
const LONGEST_WORD = 200;
/** A name that needs no escape after a prefix. */
const LOCAL_NAME = /^(?!-)([\w:-]|%[\dA-F]{2})+$/i;

/**
 * Everything that could be written in this query, by the prefixes that hold in it.
 * @param {Vocabulary} vocabulary
 * @param {string} query
 * @returns {Offer[]}
 */
function offersFor({ prefixes, terms }, query) {
  const own = [...query.matchAll(/\bPREFIX\s+([\w.-]*):\s*<([^>\s]+)>/gi)].map(([, name, namespace]) => [name, namespace]);
  /** @type {[string, string][]} */
  const namespaces = Object.entries({ ...prefixes, ...Object.fromEntries(own) });
  const spellings = terms.flatMap(({ iri, kind }) => {
    const fitting = namespaces.filter(([, it]) => iri.startsWith(it) && LOCAL_NAME.test(iri.slice(it.length)));
    const names = fitting.map(([prefix, it]) => ({ text: `${prefix}:${iri.slice(it.length)}`, name: iri.slice(it.length), kind }));
    return names.length > 0 ? names : [{ text: `<${iri}>`, name: iri.split(/[#/:]/).at(-1), kind }];
  });
  return [
    ...KEYWORDS.map((text) => ({ text, kind: "keyword" })),
    ...namespaces.map(([prefix]) => ({ text: `${prefix}:`, kind: "prefix" })),
    ...spellings.sort((a, b) => a.text.localeCompare(b.text, "en")),
    ...FUNCTIONS.map((text) => ({ text, kind: "function" })),
  ];
}

/**
 * Those that begin with the word, then those whose name does, then those whose name holds it.
 * @param {Offer[]} offers
 * @param {string} word
 */
function matching(offers, word) {
  const typed = word.toLowerCase();
  const prefix = typed.slice(0, typed.indexOf(":") + 1);
  const rest = typed.slice(prefix.length);
  const ranked = offers.map((offer) => {
    const [text, name = ""] = [offer.text.toLowerCase(), offer.name?.toLowerCase()];
    // Until its colon is typed, a prefix stands for all its terms.
    const begins = text.startsWith(typed) && (prefix ? offer.kind !== "prefix" : !name);
    const isInScope = name && rest && text.startsWith(prefix);
    return { offer, rank: [begins, isInScope && name.startsWith(rest), isInScope && name.includes(rest)].indexOf(true) };
  });
  return ranked.filter(({ rank }) => rank >= 0).sort((a, b) => a.rank - b.rank).map(({ offer }) => offer);
}

/**
 * @param {CodeMirror.Editor} editor
 * @param {Vocabulary} vocabulary
 * @param {boolean} isAsked Otherwise the reader is only typing, and Enter must still end a line that is complete.
 * @returns {CodeMirror.Hints | null}
 */
function hintsAtCursor(editor, vocabulary, isAsked) {
  const cursor = editor.getCursor();
  const token = editor.getTokenAt(cursor, true);
  if (/string|comment|meta/.test(token.type ?? "") || /^<./.test(token.string)) return null;
  const line = editor.getLine(cursor.line);
  const before = line.slice(Math.max(cursor.ch - LONGEST_WORD, 0), cursor.ch);
  const [word] = /[?$]?[\p{L}\p{N}_:%-]*$/u.exec(before) ?? [""];
  const [tail] = /^[\p{L}\p{N}_]*/u.exec(line.slice(cursor.ch)) ?? [""];
  if (!isAsked && (tail || !/^(\p{L}.|:)/u.test(word))) return null;

  /** @type {Offer[]} */
  let offers;
  if (/^[?$]/.test(word)) {
    const names = new Set(editor.getValue().match(/[?$][\p{L}\p{N}_]+/gu));
    names.delete(word + tail);
    offers = [...names].sort().map((text) => ({ text, kind: "variable" }));
  } else if (/\bPREFIX\s+$/i.test(before.slice(0, before.length - word.length))) {
    offers = Object.entries(vocabulary.prefixes).map(([name, iri]) => ({ text: `${name}: <${iri}>`, kind: "namespace" }));
  } else {
    offers = offersFor(vocabulary, editor.getValue());
  }
  offers = matching(offers, word);
  const isWritten = (/** @type {Offer} */ { text, name }) => (name ? text === word : text.toLowerCase() === word.toLowerCase());
  if (!isAsked && offers.some(isWritten)) return null;

  const isCalled = line[cursor.ch + tail.length] === "(";
  const list = offers.slice(0, MOST_OFFERED).map(({ text, kind }) => ({
    text: kind === "function" && !isCalled ? `${text}(` : text,
    render: (/** @type {HTMLElement} */ item) => item.append(element("span", {}, text), " ", element("small", {}, kind)),
  }));
  return { list, from: { ...cursor, ch: cursor.ch - word.length }, to: { ...cursor, ch: cursor.ch + tail.length } };
}

/**
 * Offers completions as the reader types, and on Ctrl+Space.
 * @param {CodeMirror.Editor} editor
 * @param {Vocabulary} vocabulary
 * @param {HTMLElement} status A live region, for those who cannot see the list appear.
 */
export function addCompletion(editor, vocabulary, status) {
  const show = (/** @type {boolean} */ isAsked) => {
    const hints = hintsAtCursor(editor, vocabulary, isAsked);
    if (!hints?.list.length) {
      status.textContent = isAsked ? "No suggestions" : "";
      return;
    }
    editor.showHint({ hint: () => hints, completeSingle: false, updateOnCursorActivity: false });
    const list = document.querySelector(".CodeMirror-hints");
    if (list) Object.assign(list, { ariaLabel: "Suggestions", ariaExpanded: null, tabIndex: 0 });
    status.textContent = counted(hints.list.length, "suggestion");
  };
  let wasOpen = false;
  editor.addKeyMap({ "Ctrl-Space": () => show(true) });
  editor.on("cursorActivity", () => {
    wasOpen = Boolean(editor.state.completionActive);
    editor.closeHint();
  });
  // This event follows that one.
  editor.on("changes", (_, [{ origin, text }]) => {
    const isTyped = origin === "+input" || origin === "*compose" || (origin === "+delete" && wasOpen);
    // A prefix that was picked goes on to its terms.
    if (isTyped || (origin === "complete" && text[0].endsWith(":"))) queueMicrotask(() => show(false));
  });
}
