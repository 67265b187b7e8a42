// Building the page from nodes. No string is ever read as HTML.

/** @typedef {Node | string | null | undefined | false} Child */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {NoInfer<Partial<HTMLElementTagNameMap[Tag]>>} properties
 * @param {...Child} children Those that are empty are left out.
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  for (const child of children) if (child) made.append(child);
  return made;
}

/** @param {string} id */
export function byId(id) {
  const found = document.getElementById(id);
  if (!found) throw new Error(`The page has no #${id}.`);
  return found;
}

/**
 * @param {unknown} text
 * @returns {string | null} The URL, if it is an absolute one of HTTP or HTTPS.
 */
export function webAddress(text) {
  if (typeof text !== "string" || !/^https?:\/\//i.test(text)) return null;
  try {
    return new URL(text).href;
  } catch {
    return null;
  }
}

/**
 * @param {unknown} text
 * @returns {string | null} The URL, if it is one of the web or holds a picture itself.
 */
export function imageAddress(text) {
  return typeof text === "string" && /^data:image\/(png|jpeg|gif|webp)[;,]/i.test(text) ? text : webAddress(text);
}

/**
 * Leaflet reads a layer's credit as HTML.
 * @param {string | null | undefined} text
 */
export function asCredit(text) {
  return text?.replaceAll("&", "&amp;").replaceAll("<", "&lt;");
}

/**
 * A link to another site, or nothing if the address is not one of the web.
 * @param {unknown} address
 * @param {string} text
 */
export function outboundLink(address, text) {
  const href = webAddress(address);
  return href ? element("a", { href, target: "_blank", rel: "noopener noreferrer" }, text) : null;
}

/**
 * @param {number} number
 * @param {string} noun
 */
export function counted(number, noun) {
  return `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
}
