// Asking the server, and telling the reader of failures. Every path is relative, so the page works under any prefix.

import { say } from "./language.js";

/**
 * @param {string} path
 * @param {RequestInit} options
 * @returns {Promise<Response>} Rejected with the server's own words if it refuses.
 */
export async function ask(path, options = {}) {
  const response = await fetch(path, options).catch(lostConnection);
  if (response.ok) return response;
  const type = response.headers.get("content-type") ?? "";
  const reading = type.includes("json") ? response.json().then(({ description }) => description) : response.text();
  const words = await reading.catch(() => "");
  // A proxy's own error page says no more than its status.
  const message = (!type.includes("html") && words?.trim()) || say("refused", { status: response.status });
  throw new Error(message, { cause: response.status });
}

/** @returns {never} */
export function lostConnection() {
  throw new Error(say("unreachable"));
}

/**
 * @param {string} path
 * @param {AbortSignal} [signal]
 */
export async function askJson(path, signal) {
  return (await ask(path, { signal })).json().catch(lostConnection);
}

/**
 * What a reader is told of a failure. The page's own errors are of the class `Error` itself, and are written for
 * readers. Any other is a fault of the script, and its words go only to the console.
 * @param {unknown} error
 */
export function failureInWords(error) {
  if (error instanceof Error && error.constructor === Error) return error.message;
  reportError(error);
  return say("scriptFailed");
}

/** What each piece of work has to say in an element that several share. @type {WeakMap<HTMLElement, Map<Latest, string>>} */
const messages = new WeakMap();

/** Work of which only the newest counts, with a place on the page for its failure. */
export class Latest {
  #controller = new AbortController();
  #problem;

  /** @param {HTMLElement} problem */
  constructor(problem) {
    this.#problem = problem;
  }

  /** Stops the work, and takes back what it said. */
  cancel() {
    this.#controller.abort();
    this.#tell("");
  }

  /** @param {string} message It replaces this work's own message, and no other's. */
  #tell(message) {
    const shared = messages.get(this.#problem) ?? new Map();
    messages.set(this.#problem, shared);
    if (message) shared.set(this, message);
    else shared.delete(this);
    const text = [...new Set(shared.values())].join("\n");
    if (this.#problem.textContent !== text) this.#problem.textContent = text;
  }

  /**
   * @param {(signal: AbortSignal) => Promise<void>} work
   * @param {(message: string) => void} [onFailure]
   */
  async run(work, onFailure) {
    this.cancel();
    const { signal } = (this.#controller = new AbortController());
    try {
      await work(signal);
    } catch (error) {
      if (signal.aborted) return;
      const message = failureInWords(error);
      this.#tell(message);
      onFailure?.(message);
    }
  }
}
