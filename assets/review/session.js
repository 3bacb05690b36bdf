// @ts-check
// What the gallery holds: the screen, the tiles after it, and what can be undone.
//
// The next screen never waits for the model. It comes from tiles that were fetched ahead, and the model's
// latest choice replaces those meanwhile.
import { ask } from "../api.js";
import { NOT_SAVED, Outbox } from "./outbox.js";

/**
 * @typedef {object} Tile
 * @property {string} id
 * @property {string} key its permanent one, which holds when a sorted source shifts the ids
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
 * @property {boolean} [isKeyed] whether this person has just labelled it
 * @property {string[]} [asks] in a check of several questions, the keys of those that it still needs
 * @property {number} step the one that it was fetched at, whose names its group goes by
 */
/** @typedef {{ id?: string, name: string, key: number, colour: string, guessed: number }} Group */
/** @typedef {{ name: string, count: number, isYou: boolean, isHere: boolean }} Person */
/** @typedef {{ order: string, group: string, first: string, second: string, share: string, by: string, only: string, filter: string }} View */
/** @typedef {{ key: string, name: string, groups: Group[], step: number }} Question */
/**
 * @typedef {object} Queue
 * @property {Tile[]} tiles
 * @property {number} left
 * @property {Group[]} groups
 * @property {string} verdict
 * @property {number} checked
 * @property {number} step
 * @property {Person[]} team
 * @property {number} conflicts
 * @property {boolean} [mayBeScale]
 * @property {Question[]} [questions] those that the check can ask together, if there are several
 */

const SCREENS_AHEAD = 3;
const LOOK_MS = 3000; // between looks at what others have done
const RENEW_MS = 12_000; // between renewals of the hold on this page's items (core/workspace/_holds.py)

export class Session {
  /** @type {Tile[]} */
  screen = [];
  /** @type {Queue} */
  queue = { tiles: [], left: 0, groups: [], verdict: "", checked: 0, step: 0, team: [], conflicts: 0 };
  size = 1;
  isLoading = true;
  fault = "";
  author = "";
  /** Today's name for each that a group has had since the page opened. @type {Map<string, string>} */
  renamed = new Map();
  /** @type {Set<string>} */
  #passed = new Set();
  /** @type {{ screen: Tile[], passed: Set<string>, receipt: string, author: string, question?: string }[]} */
  #undoable = [];
  #asked = 0;
  #fetchedAt = 0;
  #key;
  #changed;

  /** @param {string} key @param {View} view @param {() => void} changed */
  constructor(key, view, changed) {
    this.#key = key;
    this.view = view;
    this.#changed = changed;
    this.outbox = new Outbox(key, changed, (reason) => {
      this.show({}, this.size); // what the server really holds
      this.fault = reason;
    });
    setInterval(() => this.#keepUp(), LOOK_MS);
  }

  get isChecking() {
    return this.view.order === "check";
  }

  /** Whether items come one at a time, with every label and guess hidden. */
  get isBlind() {
    return this.isChecking || this.view.order === "second";
  }

  /** The question that is being asked of the item on the screen, where the check asks several. */
  get asking() {
    return this.queue.questions?.find(({ key }) => key === this.screen[0]?.asks?.[0]);
  }

  /** The groups that the number keys choose among just now. */
  get groups() {
    return (this.asking ?? this.queue).groups;
  }

  get canUndo() {
    return this.#undoable.length > 0;
  }

  /** The guesses on the screen. */
  get guesses() {
    return this.screen.filter(({ source }) => source === "guessed");
  }

  /** What Enter agrees with: the guesses, and the labels that this person did not give themselves. */
  get acceptable() {
    const isDeciding = this.view.order === "conflicts";
    return this.screen.filter(
      ({ group, by, isKeyed }) => group && (isDeciding ? !isKeyed : by !== this.author),
    );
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

  /** Passes over the screen. In the check, that is an answer: its item cannot be told. */
  skip() {
    if (this.isChecking && this.screen.length)
      this.#save({ action: "skip", labels: { [this.screen[0].key]: "" } });
    if (!this.#askNext()) this.next();
  }

  accept() {
    const tiles = this.acceptable;
    const labels = Object.fromEntries(tiles.map(({ key, group }) => [key, group]));
    const action = this.view.order === "conflicts" ? "label" : "accept";
    if (tiles.length) this.#save({ action, labels, step: tiles[0].step });
    this.next();
  }

  /** An empty `name` takes the labels back. @param {string[]} ids @param {string} name */
  label(ids, name) {
    const tiles = this.screen.filter(({ id }) => ids.includes(id));
    const labels = Object.fromEntries(tiles.map(({ key }) => [key, name]));
    const { groups } = this;
    // A tile shows what had been said when it was fetched, so a label that came since has not been seen.
    const seen = this.isBlind ? {} : { step: tiles[0].step };
    this.#save({ action: this.isBlind ? this.view.order : "label", labels, by: this.view.by, ...seen });
    if (name && !groups.some((group) => group.name === name)) {
      let key = 0;
      while (groups.some((group) => group.key === key)) key++;
      groups.splice(key, 0, { name, key, colour: "var(--muted)", guessed: 0 });
    }
    if (this.#askNext()) return;
    if (this.isChecking) this.queue.checked++;
    if (this.isBlind) return this.next();
    /** @type {Partial<Tile>} */
    const said = { group: name || null, source: name ? "given" : null, by: this.author, isKeyed: true };
    this.screen = this.screen.map((tile) => (ids.includes(tile.id) ? { ...tile, ...said } : tile));
    this.#changed();
    this.#fetch();
  }

  /** @param {string} column @param {boolean} overwrite whether it replaces labels that people gave */
  useColumn(column, overwrite) {
    this.#save({ action: "column", column, overwrite });
    const undoable = this.#undoable;
    this.show({ order: "doubts" }, this.size);
    this.#undoable = undoable.slice(-1).map((each) => Object.assign(each, { screen: [] }));
  }

  undo() {
    const before = this.#undoable.pop();
    if (!before) return;
    this.outbox.put({ action: "undo", of: before.receipt, author: before.author, question: before.question });
    this.screen = before.screen;
    this.#passed = before.passed;
    this.#changed();
    this.#fetch();
  }

  /** Keeps the item on the screen for its next question. Returns whether it has one. */
  #askNext() {
    const [tile] = this.screen;
    const asks = tile?.asks?.slice(1) ?? [];
    if (!asks.length) return false;
    this.screen = [{ ...tile, asks }];
    this.#changed();
    return true;
  }

  /** @param {object} act */
  #save(act) {
    const { author, asking } = this;
    const question = this.screen[0]?.asks?.[0];
    const receipt = this.outbox.put({
      step: (asking ?? this.queue).step,
      author,
      question,
      byKey: true,
      ...act,
    });
    this.#undoable.push({ screen: this.screen, passed: new Set(this.#passed), receipt, author, question });
    this.fault = "";
  }

  /** Follows what others do, and tries again after a failure. The screen stays as it is. */
  async #keepUp() {
    if (document.hidden || this.outbox.size) return;
    const asked = this.#asked;
    const news = await ask("GET", `maps/${this.#key}/news?known=`).catch(() => null);
    const isDue = news && (news.latest !== this.queue.step || Date.now() - this.#fetchedAt > RENEW_MS);
    if (isDue && asked === this.#asked) this.#fetch();
  }

  async #fetch() {
    const serial = ++this.#asked;
    await this.outbox.sent();
    if (serial !== this.#asked) return;
    const screen = this.screen.map(({ id }) => id);
    const share = Number(this.view.share) || 100;
    const wanted = { passed: [...this.#passed, ...screen], screen, size: this.size, share };
    const count = SCREENS_AHEAD * Math.max(this.size, 4);
    try {
      this.#fetchedAt = Date.now();
      /** @type {Queue} */
      const queue = await ask("POST", `review/${this.#key}/queue`, { ...this.view, ...wanted, count });
      if (serial !== this.#asked) return;
      const isGroupRenamed = this.#follow(queue.groups);
      if (!this.screen.length && !isGroupRenamed) {
        this.screen = queue.tiles.splice(0, this.size);
        queue.left -= this.screen.length;
      }
      this.queue = queue;
      // The question on the screen has been deleted.
      if (this.screen[0]?.asks && !this.asking) return void this.show({}, this.size);
      if (isGroupRenamed) return void this.#fetch();
      if (!this.fault.startsWith(NOT_SAVED)) this.fault = "";
      for (const { picture } of queue.tiles.slice(0, Math.max(this.size, 4))) if (picture) preload(picture);
    } catch (error) {
      this.#fetchedAt = 0;
      this.fault ||= error instanceof Error ? error.message : String(error);
    }
    this.isLoading = false;
    this.#changed();
  }

  /** Notes groups that someone has renamed. Returns whether the one on show is among them. @param {Group[]} groups */
  #follow(groups) {
    const shown = this.view.group;
    for (const old of this.queue.groups) {
      const { name } = groups.find(({ id }) => id === old.id) ?? old;
      if (name === old.name) continue;
      for (const [earlier, later] of this.renamed) if (later === old.name) this.renamed.set(earlier, name);
      this.renamed.set(old.name, name);
      if (shown === old.name) this.view.group = name;
    }
    return this.view.group !== shown;
  }
}

/** @param {string} src */
const preload = (src) => Object.assign(new Image(), { referrerPolicy: "no-referrer", src });
