// @ts-check
// The Gallery page: one screen of large tiles at a time, labelled by keys.
import { ROOT } from "../api.js";
import { button, element, icon } from "../dom.js";
import { scaleOffer } from "../team/questions.js";
import { counted } from "../wording.js";
import { Filter } from "./filter.js";
import { node } from "./nodes.js";
import { Session } from "./session.js";
import { lookCloser, tileNode } from "./tiles.js";
import * as toolbar from "./toolbar.js";

/** @typedef {{ key: string, author: string | null, isGuest: boolean, isUnnamed: boolean, hasPictures: boolean, columns: string[], enoughChecks: number }} Settings */

const TILES = { pictures: [200, 185], words: [290, 190] }; // the least width and height, in pixels

class Gallery {
  grid = element("div", {
    className: "tiles",
    role: "listbox",
    ariaLabel: "Items",
    ariaMultiSelectable: "true",
    tabIndex: 0,
  });
  message = element("div", { className: "empty" });
  asking = element("div", { className: "asking", hidden: true, ariaLive: "polite" });
  keys = element("div", { className: "group-keys" });
  hint = element("span", { role: "status", className: "gallery-hint" });
  undo = button("Undo", () => this.session.undo(), "quiet undo");
  skip = button("Skip", () => this.passOver(), "quiet");
  primary = button("", () => this.goOn(), "primary");
  /** @type {Set<number>} */
  chosen = new Set([0]);
  cursor = 0;
  columns = 1;
  /** What each part of the page was last drawn from, so that nothing is rebuilt under the user's hand. */
  drawn = { tiles: "", ids: "", controls: "", keys: "" };

  /** @param {Settings} settings */
  constructor(settings) {
    const asked = new URLSearchParams(location.search);
    const [order, group, first, second, share] = ["order", "group", "first", "second", "share"].map(
      (name) => asked.get(name) ?? "",
    );
    this.settings = settings;
    this.mayLabel = settings.author !== null;
    this.filter = new Filter(settings.key, () => this.show({ filter: this.filter.text }));
    const view = {
      order: order in toolbar.ORDERS ? order : "next",
      group,
      first,
      second,
      share,
      by: asked.get("by") ?? "",
      only: asked.get("only") ?? "",
      filter: this.filter.text,
    };
    this.session = new Session(settings.key, view, () => this.draw());
    this.session.author = settings.author ?? "";

    this.scaleOffer = scaleOffer(settings.key);
    const labelling = [
      this.keys,
      toolbar.newGroupControl(this.session, (name) => this.label(name)),
      this.scaleOffer,
    ];
    const bar = element("div", { className: "label-bar", hidden: !this.mayLabel }, ...labelling);
    const status = element(
      "div",
      { className: "gallery-status" },
      this.hint,
      this.undo,
      this.skip,
      this.primary,
    );
    node("gallery").replaceChildren(
      element("div", { className: "screen" }, this.grid, this.message),
      this.asking,
      bar,
      status,
    );
    const column = toolbar.columnControl(settings.key, settings.columns, this.session);
    if (!settings.isGuest)
      node("gallery-tools").replaceChildren(column, toolbar.authorControl(this.session, settings.isUnnamed));

    this.grid.addEventListener("click", (/** @type {MouseEvent} */ event) => this.clicked(event));
    this.grid.addEventListener("dblclick", () => this.lookCloser());
    addEventListener("keydown", (event) => this.pressed(event));
    addEventListener("beforeunload", (event) => this.session.outbox.size && event.preventDefault());
    this.show({});
  }

  /** @param {Partial<import("./session.js").View>} changes */
  show(changes) {
    const { filter: _, ...view } = { ...this.session.view, ...changes };
    const [width, height] = this.settings.hasPictures ? TILES.pictures : TILES.words;
    const { clientWidth, clientHeight } = /** @type {HTMLElement} */ (this.grid.parentElement);
    const isAlone = ["check", "second"].includes(view.order);
    const pairs = view.order === "duplicates" ? 2 : 1;
    this.columns = isAlone ? 1 : Math.max(Math.floor(clientWidth / width / pairs), 1) * pairs;
    const rows = isAlone ? 1 : Math.max(Math.floor(clientHeight / height), 1);
    this.grid.style.gridTemplate = `repeat(${rows}, minmax(0, 1fr)) / repeat(${this.columns}, minmax(0, 1fr))`;
    node("gallery").dataset.order = view.order;
    node("gallery").classList.toggle("blind", isAlone);
    history.replaceState(
      null,
      "",
      `?${new URLSearchParams(Object.entries(view).filter(([, value]) => value))}`,
    );
    this.filter.count();
    this.session.show(changes, rows * this.columns);
    this.grid.focus({ preventScroll: true });
  }

  /** @param {string} name */
  label(name) {
    const ids = this.session.screen.filter((_, index) => this.chosen.has(index)).map(({ id }) => id);
    if (!this.mayLabel || !ids.length || (!name && this.session.isBlind)) return;
    if (ids.length === 1 && name) this.choose(this.cursor + 1);
    this.session.label(ids, name);
    this.grid.focus({ preventScroll: true });
  }

  passOver() {
    if (this.mayLabel) this.session.skip();
    else this.session.next();
    this.grid.focus({ preventScroll: true });
  }

  goOn() {
    const { session } = this;
    if (session.isBlind || (!session.screen.length && !session.isLoading))
      location.assign(new URL(`e/${this.settings.key}/results`, ROOT));
    else if (this.mayLabel) session.accept();
    else session.next();
    this.grid.focus({ preventScroll: true });
  }

  lookCloser() {
    if (this.session.screen[this.cursor]) lookCloser(this.session.screen[this.cursor]);
  }

  /** @param {number} index @param {boolean} alsoOthers */
  choose(index, alsoOthers = false) {
    this.cursor = Math.max(Math.min(index, this.session.screen.length - 1), 0);
    this.chosen = new Set([...(alsoOthers ? this.chosen : []), this.cursor]);
    this.mark();
  }

  mark() {
    [...this.grid.children].forEach((tile, index) => {
      Object.assign(tile, { id: `tile-${index}`, ariaSelected: `${this.chosen.has(index)}` });
    });
    if (this.grid.children.length) this.grid.setAttribute("aria-activedescendant", `tile-${this.cursor}`);
    else this.grid.removeAttribute("aria-activedescendant");
  }

  /** @param {MouseEvent} event */
  clicked({ target, shiftKey, ctrlKey, metaKey }) {
    const index = [...this.grid.children].findIndex(
      (tile) => target instanceof Node && tile.contains(target),
    );
    if (index < 0) return;
    if (shiftKey)
      for (let at = Math.min(index, this.cursor); at <= Math.max(index, this.cursor); at++)
        this.chosen.add(at);
    if ((ctrlKey || metaKey) && this.chosen.delete(index)) this.mark();
    else this.choose(index, shiftKey || ctrlKey || metaKey);
  }

  /** @param {KeyboardEvent} event */
  pressed(event) {
    const { key, target, shiftKey, altKey } = event;
    const within = (/** @type {string} */ selector) => target instanceof Element && target.closest(selector);
    if (
      altKey ||
      within("input, select, dialog, details") ||
      (["Enter", " "].includes(key) && within("button, a"))
    )
      return;
    const { session } = this;
    const move = (/** @type {number} */ by) => () => this.choose(this.cursor + by, shiftKey);
    /** @type {Record<string, () => void>} */
    const plain = {
      arrowleft: move(-1),
      arrowright: move(1),
      arrowup: move(-this.columns),
      arrowdown: move(this.columns),
      enter: () => !event.repeat && session.screen.length && !session.isBlind && this.goOn(),
      n: () => !event.repeat && this.passOver(),
      " ": () => this.lookCloser(),
      backspace: () => this.label(""),
    };
    /** @type {Record<string, () => void>} */
    const commands = {
      z: () => session.undo(),
      a: () => session.screen.forEach((_, index) => void this.choose(index, true)),
    };
    // By the key's place too, since some keyboards need Shift for their digits.
    const digit = /^\d$/.test(key) ? key : event.code.match(/^Digit(\d)$/)?.[1];
    const group =
      digit && !event.repeat && session.groups.find(({ key }) => key === (Number(digit) + 9) % 10);
    const isCommand = event.ctrlKey || event.metaKey;
    const action = isCommand
      ? commands[key.toLowerCase()]
      : group
        ? () => this.label(group.name)
        : plain[key.toLowerCase()];
    if (!action) return;
    event.preventDefault();
    action();
  }

  draw() {
    const { queue, view, isLoading, isChecking, isBlind, guesses, acceptable, outbox, renamed } =
      this.session;
    const colours = new Map(queue.groups.map(({ name, colour }) => [name, colour]));
    const screen = this.session.screen.map((tile) =>
      tile.group && !colours.has(tile.group)
        ? { ...tile, group: renamed.get(tile.group) ?? tile.group }
        : tile,
    );
    const hasOthers = queue.team.some(({ isYou, count }) => !isYou && count);
    const now = {
      tiles: JSON.stringify([screen, [...colours]]),
      ids: JSON.stringify(screen.map(({ id }) => id)),
      controls: JSON.stringify([view, queue.groups, hasOthers, queue.conflicts > 0, queue.questions?.length]),
      keys: JSON.stringify([this.session.groups, this.session.asking?.name]),
    };
    this.scaleOffer.hidden = !queue.mayBeScale || this.settings.isGuest || isBlind;
    node("gallery-team").replaceChildren(...toolbar.teamProgress(this.session));
    if (now.tiles !== this.drawn.tiles)
      this.grid.replaceChildren(...screen.map((tile) => tileNode(tile, colours.get(tile.group ?? ""))));
    if (now.ids === this.drawn.ids) this.mark();
    else this.choose(0);
    // Others' labels change the numbers in a menu, which must not close while this person is choosing from it.
    if (node("gallery-views").contains(document.activeElement) && !isLoading)
      now.controls = this.drawn.controls;
    if (now.controls !== this.drawn.controls) {
      node("gallery-views").replaceChildren(
        ...toolbar.viewControls(this.session, this.mayLabel, (changes) => this.show(changes)),
      );
    }
    if (now.keys !== this.drawn.keys) {
      this.keys.replaceChildren(...toolbar.groupButtons(this.session, (name) => this.label(name)));
      this.asking.replaceChildren(...toolbar.questionNames(this.session));
      this.asking.hidden = !this.session.asking;
    }
    this.drawn = now;

    const isHeld = queue.left > 0 && queue.team.some(({ isHere }) => isHere);
    const ending = isHeld
      ? "The rest are on someone else’s screen."
      : toolbar.ORDERS[/** @type {keyof typeof toolbar.ORDERS} */ (view.order)][1];
    this.message.hidden = screen.length > 0;
    this.grid.style.visibility = screen.length || isLoading ? "" : "hidden";
    const waiting = outbox.obstacle ? "More will come when the server is back." : "Looking…";
    this.message.replaceChildren(
      icon(
        isLoading || isHeld
          ? "hourglass-split"
          : this.session.fault
            ? "exclamation-triangle"
            : "check2-circle",
      ),
      element("p", {}, isLoading ? waiting : this.session.fault ? "" : ending),
    );
    const isEnding = isBlind || (!screen.length && !isLoading);
    const accepts = this.mayLabel && acceptable.length;
    const guessed = guesses.length === 1 ? "the guess" : `${guesses.length} guesses`;
    const accepting =
      acceptable.length === guesses.length
        ? `Accept ${guessed}`
        : `${view.order === "conflicts" ? "Keep" : "Agree with"} ${counted(acceptable.length, "label")}`;
    this.primary.textContent = isEnding ? "See the results" : accepts ? accepting : "Next";
    const isUnfinished = isChecking ? queue.checked < this.settings.enoughChecks : isBlind;
    this.primary.className = isUnfinished && screen.length ? "" : "primary";
    this.primary.disabled = isLoading || (isEnding && outbox.size > 0);
    Object.assign(this.skip, {
      hidden: !screen.length || !(accepts || isBlind),
      textContent: isChecking ? "I can't tell" : "Skip",
    });
    Object.assign(this.undo, { hidden: !this.mayLabel, disabled: !this.session.canUndo });
    const kept = `${counted(outbox.size, "change")} kept in this browser, to be sent when that is possible.`;
    const trouble = outbox.obstacle ? `${outbox.obstacle} ${kept}` : this.session.fault;
    this.hint.textContent = trouble || this.advice();
    this.hint.classList.toggle("failed", Boolean(trouble));
    node("gallery").ariaBusy = `${isLoading || outbox.size > 0}`;
  }

  advice() {
    const { queue, isChecking, isLoading, screen, guesses, view } = this.session;
    const { enoughChecks } = this.settings;
    if (isChecking) {
      const tally =
        queue.checked < enoughChecks
          ? `${queue.checked} of ${enoughChecks} checked.`
          : `${queue.checked} checked: enough for counts. More would narrow them.`;
      const how = this.session.asking
        ? `Press its number for “${this.session.asking.name}”.`
        : "Press its group's number.";
      return `${tally} ${how} Your answers measure the model, and do not teach it.`;
    }
    if (isLoading || !screen.length) return queue.verdict;
    if (view.order === "second")
      return `${(queue.left + 1).toLocaleString()} to go. Press its group's number. Where you differ, both answers are kept, and the item waits under “To settle”.`;
    if (view.order === "conflicts" && this.mayLabel)
      return "People differ on these. Press the right group's number. Everyone's first answer is kept.";
    if (this.mayLabel && !queue.groups.length)
      return "Choose an item, type a name for its group, and press Enter.";
    const more = view.order === "next" ? "" : `${queue.left.toLocaleString()} more after these.`;
    const how = !this.mayLabel
      ? ""
      : guesses.length
        ? "Correct any with the number keys, then press Enter."
        : "The number keys label.";
    return [queue.verdict.replace(/^About/, "Over the whole map, about"), more, how]
      .filter(Boolean)
      .join(" ");
  }
}

/** Dash starts no callback on a new page unless it has an output. @param {Settings} settings */
export function start(settings) {
  new Gallery(settings);
  return "";
}
