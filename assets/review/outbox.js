// @ts-check
// Labels on their way to the server. They wait in the browser's storage, so a lost network, a reload or a
// closed tab loses none. Each has a receipt, by which the server knows one that it has had already.
import { ask } from "../api.js";
import { counted } from "../wording.js";

export const NOT_SAVED = "Not all was saved.";
const RETRY_MS = 2000;

/** @typedef {{ receipt: string } & Record<string, unknown>} Act */

export class Outbox {
  /** Why nothing can be sent just now; empty while all is well. */
  obstacle = "";
  /** @type {Act[]} */
  #waiting;
  /** @type {Promise<void> | null} */
  #sending = null;
  #key;
  #changed;
  #refused;

  /** @param {string} key @param {() => void} changed @param {(reason: string) => void} refused */
  constructor(key, changed, refused) {
    this.#key = key;
    this.#changed = changed;
    this.#refused = refused;
    this.#waiting = this.#stored();
  }

  get size() {
    return this.#waiting.length;
  }

  /** Returns the act's receipt. @param {Record<string, unknown>} act */
  put(act) {
    const receipt = [...crypto.getRandomValues(new Uint32Array(3))].map((part) => part.toString(36)).join("");
    this.#waiting.push({ ...act, receipt });
    this.#store([...this.#stored(), { ...act, receipt }]);
    this.sent();
    return receipt;
  }

  /** Resolves once all that is waiting has been saved, in order. */
  sent() {
    this.#sending ??= this.#sendAll().finally(() => {
      this.#sending = null;
    });
    return this.#sending;
  }

  async #sendAll() {
    await null; // so that an act which is put in the same turn is not left behind
    while (this.#waiting.length) {
      const [act] = this.#waiting;
      try {
        const { gone } = await ask("POST", `review/${this.#key}/steps`, act);
        if (gone)
          this.#refused(`${NOT_SAVED} ${counted(gone, "item")} that you labelled had left the source.`);
      } catch (error) {
        const { status, message } = /** @type {Error & { status?: number }} */ (error);
        if (status !== 400) {
          this.obstacle =
            status === 401
              ? "You are signed out."
              : status && status < 500
                ? message
                : "The server does not answer.";
          this.#changed();
          await new Promise((done) => setTimeout(done, RETRY_MS));
          continue;
        }
        this.#refused(`${NOT_SAVED} ${message}`);
      }
      this.obstacle = "";
      this.#waiting.shift();
      this.#store(this.#stored().filter(({ receipt }) => receipt !== act.receipt));
      this.#changed();
    }
  }

  /** Other tabs of the same map keep theirs in the same list. @returns {Act[]} */
  #stored() {
    return JSON.parse(localStorage.getItem(`steermap-outbox-${this.#key}`) ?? "[]");
  }

  /** @param {Act[]} acts */
  #store(acts) {
    try {
      localStorage.setItem(`steermap-outbox-${this.#key}`, JSON.stringify(acts));
    } catch {
      // The storage is full. They are still sent for as long as the page is open.
    }
  }
}

/**
 * Sends what an earlier visit to the gallery left unsent.
 * @param {string} key @param {(reason: string) => void} refused
 */
export const sendLeftovers = (key, refused) => new Outbox(key, () => {}, refused).sent();
