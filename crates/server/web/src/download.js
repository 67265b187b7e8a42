// Handing the reader a file.

import { element } from "./element.js";
import { failureInWords } from "./requests.js";

/**
 * @param {Blob} content
 * @param {string} name
 */
export function saveFile(content, name) {
  const href = URL.createObjectURL(content);
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/**
 * A button that makes a file and saves it. It shows that it is at work, and does not disturb any other such button.
 * @param {string} text
 * @param {string} fileName
 * @param {() => Promise<Blob>} make
 * @param {HTMLElement} problem
 */
export function saveButton(text, fileName, make, problem) {
  const button = element("button", { className: "link" }, text);
  button.onclick = async () => {
    if (button.ariaBusy === "true") return;
    Object.assign(button, { ariaBusy: "true", textContent: `${text}…` });
    problem.textContent = "";
    try {
      saveFile(await make(), fileName);
    } catch (error) {
      problem.textContent = failureInWords(error);
    }
    Object.assign(button, { ariaBusy: "false", textContent: text });
  };
  return button;
}
