// @ts-check
// What the gallery holds: the screen, the tiles after it, and the labels on their way to the server.
//
// The next screen never waits for the model. It comes from tiles that were fetched ahead, and the model's
// latest choice replaces those meanwhile.
import { ask } from "../api.js";

/**
 * @typedef {object} Tile
 * @property {string} id
 * @property {string} title
 * @property {string | null} picture
 * @property {string | null} original
 * @property {string} [text]
 * @property {[string, string][]} [cells]
 * @property {string | null} [group]
 * @property {"given" | "checked" | "guessed" | null} [source]
 * @property {number | null} [confidence]
 * @property {string | null} [by]
 * @property {string} note
 */
/** @typedef {{ name: string, colour: string, guessed: number }} Group */
/** @typedef {{ order: string, group: string, first: string, second: string, filter: string }} View */
/** @typedef {{ tiles: Tile[], left: number, groups: Group[], verdict: string, checked: number }} Queue */

const SCREENS_AHEAD = 3;

export class Session {
  /** @type {Tile[]} */
  screen = [];
  /** @type {Queue} */
  queue = { tiles: [], left: 0, groups: [], verdict: "", checked: 0 };
  size = 1;
  isLoading = true;
  fault = "";
  unsaved = 0;
  /** @type {Set<string>} */
  #passed = new Set();
  /** @type {{ screen: Tile[], passed: Set<string>, step?: number }[]} */
  #undoable = [];
  /** @type {Promise<unknown>} */
  #saving = Promise.resolve();
  #asked = 0;
  #key;
  #changed;

  /** @param {string} key @param {View} view @param {() => void} changed */
  constructor(key, view, changed) {
    this.#key = key;
    this.view = view;
    this.#changed = changed;
  }

  get isChecking() {
    return this.view.order === "check";
  }

  get canUndo() {
    return this.#undoable.length > 0;
  }

  /** The guesses on the screen. */
  get guesses() {
    return this.screen.filter(({ source }) => source === "guessed");
  }

  /** Starts from the top of another view. @param {Partial<View>} changes @param {number} size */
  show(changes, size) {
    Object.assign(this, { view: { ...this.view, ...changes }, size, screen: [], isLoading: true, fault: "" });
    this.#passed = new Set();
    this.#undoable = [];
    this.queue = { ...this.queue, tiles: [] };
    this.#changed();
    return this.#fetch();
  }

  /** Goes on, and leaves the screen as it is. */
  next() {
    for (const { id } of this.screen) this.#passed.add(id);
    const isPaired = this.view.order === "duplicates";
    const ahead = this.queue.tiles.filter(({ id }) => isPaired || !this.#passed.has(id));
    this.screen = ahead.slice(0, this.size);
    this.isLoading = !this.screen.length;
    this.queue = { ...this.queue, tiles: ahead.slice(this.size), left: this.queue.left - this.screen.length };
    this.#changed();
    this.#fetch();
  }

  accept() {
    const labels = Object.fromEntries(this.guesses.map(({ id, group }) => [id, group]));
    if (this.guesses.length) this.#save({ action: "label", labels });
    this.next();
  }

  /** An empty `name` takes the labels back. @param {string[]} ids @param {string} name @param {string} by */
  label(ids, name, by) {
    const labels = Object.fromEntries(ids.map((id) => [id, name]));
    this.#save({ action: this.isChecking ? "check" : "label", labels });
    if (name && !this.queue.groups.some((group) => group.name === name))
      this.queue.groups.push({ name, colour: "var(--muted)", guessed: 0 });
    if (this.isChecking) {
      this.queue.checked++;
      return this.next();
    }
    /** @type {Partial<Tile>} */
    const said = { group: name || null, source: name ? "given" : null, by };
    this.screen = this.screen.map((tile) => (ids.includes(tile.id) ? { ...tile, ...said } : tile));
    this.#changed();
    this.#fetch();
  }

  /** @param {string} column */
  useColumn(column) {
    this.#save({ action: "column", column });
    const undoable = this.#undoable;
    this.show({ order: "doubts" }, this.size);
    this.#undoable = undoable.slice(-1).map((each) => Object.assign(each, { screen: [] }));
  }

  undo() {
    const before = this.#undoable.pop();
    if (!before) return;
    this.#send(() => ask("POST", `review/${this.#key}/steps`, { action: "undo", step: before.step }));
    this.screen = before.screen;
    this.#passed = before.passed;
    this.#changed();
    this.#fetch();
  }

  /** @param {object} request */
  #save(request) {
    /** @type {{ screen: Tile[], passed: Set<string>, step?: number }} */
    const before = { screen: this.screen, passed: new Set(this.#passed) };
    this.#undoable.push(before);
    this.#send(async () => {
      before.step = (await ask("POST", `review/${this.#key}/steps`, request)).step;
    });
  }

  /** In order. After a failure the screen shows what the server really holds. @param {() => Promise<unknown>} work */
  #send(work) {
    this.unsaved++;
    this.fault = "";
    this.#saving = this.#saving
      .then(work)
      .catch(({ message }) => {
        this.show({}, this.size);
        this.fault = `That was not saved. ${message}`;
      })
      .finally(() => {
        this.unsaved--;
        this.#changed();
      });
  }

  async #fetch() {
    const serial = ++this.#asked;
    await this.#saving;
    if (serial !== this.#asked) return;
    const passed = [...this.#passed, ...this.screen.map(({ id }) => id)];
    const count = SCREENS_AHEAD * Math.max(this.size, 4);
    try {
      /** @type {Queue} */
      const queue = await ask("POST", `review/${this.#key}/queue`, { ...this.view, passed, count });
      if (serial !== this.#asked) return;
      if (!this.screen.length) {
        this.screen = queue.tiles.splice(0, this.size);
        queue.left -= this.screen.length;
      }
      this.queue = queue;
      for (const { picture } of queue.tiles.slice(0, Math.max(this.size, 4))) if (picture) preload(picture);
    } catch (error) {
      this.fault ||= error instanceof Error ? error.message : String(error);
    }
    this.isLoading = false;
    this.#changed();
  }
}

/** @param {string} src */
const preload = (src) => Object.assign(new Image(), { referrerPolicy: "no-referrer", src });
