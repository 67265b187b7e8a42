// Asking the server. Every path is relative, so that the page works under any prefix.

/**
 * @param {string} path
 * @param {RequestInit} options
 * @returns {Promise<Response>} Rejected with the server's own words if it refuses.
 */
export async function ask(path, options = {}) {
  const response = await fetch(path, options).catch((error) => {
    throw options.signal?.aborted ? error : new Error("The server cannot be reached.");
  });
  if (response.ok) return response;
  const type = response.headers.get("content-type") ?? "";
  const words = type.includes("json") ? (await response.json()).description : await response.text();
  // A proxy's own error page says no more than its status.
  throw new Error((!type.includes("html") && words?.trim()) || `The server answered with status ${response.status}.`);
}

/**
 * @param {string} path
 * @param {AbortSignal} [signal]
 */
export async function askJson(path, signal) {
  return (await ask(path, { signal })).json();
}

/** Work of which only the newest counts, with a place on the page for its failure. */
export class Latest {
  #controller = new AbortController();
  #problem;

  /** @param {HTMLElement} problem */
  constructor(problem) {
    this.#problem = problem;
  }

  cancel() {
    this.#controller.abort();
  }

  /**
   * @param {(signal: AbortSignal) => Promise<void>} work
   * @param {(message: string) => void} [onFailure]
   */
  async run(work, onFailure) {
    this.cancel();
    const { signal } = (this.#controller = new AbortController());
    this.#problem.textContent = "";
    try {
      await work(signal);
    } catch (error) {
      if (signal.aborted) return;
      const message = error instanceof Error ? error.message : String(error);
      this.#problem.textContent = message;
      onFailure?.(message);
    }
  }
}
