// Words as a search compares them. This does in the browser what `folding.rs` and `search/words.rs` do on the server.

/** Accents, the vowel signs of Hebrew and Arabic, and characters without width. */
const UNSEEN = /[\u0300-\u036f]|[\u1dc0-\u1dff]|[\ufe20-\ufe2f]|[\u0591-\u05bd]|\u05bf|\u05c1|\u05c2|\u05c7|\u0640|[\u064b-\u065f]|\u0670|\u00ad|[\u200b-\u200f]/g;
/** @type {Record<string, string>} */
const REPLACEMENTS = {
  ...{ ß: "ss", æ: "ae", œ: "oe", þ: "th", ø: "o", ł: "l", đ: "d", ð: "d", ħ: "h", ı: "i", ς: "σ" },
  ...{ "‘": "'", "’": "'", ʻ: "'", ʼ: "'", "“": '"', "”": '"' },
};
const PUNCTUATION = "[\"'„«».,;:!?()\\[\\]、。「」]+";
const AROUND_A_WORD = new RegExp(`^${PUNCTUATION}|${PUNCTUATION}$`, "g");

/** A text without case or accents. @param {string} text */
export function fold(text) {
  const plain = text.normalize("NFKD").toLowerCase().replace(UNSEEN, "").replace(/[\u2010-\u2014]/g, "-");
  return [...plain].map((letter) => REPLACEMENTS[letter] ?? letter).join("");
}

/** The words of a search, without the punctuation around each. @param {string} text */
export function wordsOf(text) {
  return fold(text).split(/\s+/).filter(Boolean).map((word) => word.replace(AROUND_A_WORD, "") || word);
}
