// @ts-check
// The filter that the map, the gallery, the table and the results share (core/review/filters.py).
import { ask } from "../api.js";
import { button, element } from "../dom.js";
import { node, option } from "./nodes.js";

/** @typedef {{ field: string, values?: string[], low?: number, high?: number, text?: string }} Condition */
/** @typedef {{ count: number, total: number, rows: string, words: string[] }} Shown */
/** @typedef {{ values?: [string, number][], range?: [string, string] }} Choices */

export class Filter {
  #key;
  #changed;
  #step;
  #asked = 0;
  /** @type {Condition[]} */
  #conditions;
  #editor = element("div", { className: "filter-editor" });
  #fields = element("select", { className: "form-select", ariaLabel: "Filter by" });
  #active = element("div", { className: "filter-active" });

  /**
   * @param {string} key of the map, whose filter lasts as long as the browser's tab
   * @param {() => void} changed hears of the user's changes
   * @param {() => number | string} step on show; "" for the latest
   */
  constructor(key, changed, step = () => "") {
    this.#key = key;
    this.#changed = changed;
    this.#step = step;
    this.#conditions = JSON.parse(sessionStorage.getItem(`steermap-filter-${key}`) ?? "[]");
    node("filter-popup").replaceChildren(this.#fields, this.#editor, this.#active);
    node("filter").addEventListener("toggle", () => node("filter").hasAttribute("open") && this.#offer());
    this.#fields.addEventListener("change", () => this.#edit(this.#fields.value));
    addEventListener("pointerdown", ({ target }) => {
      if (target instanceof Node && !node("filter").contains(target)) node("filter").removeAttribute("open");
    });
  }

  /** As the server takes it; empty for no filter. */
  get text() {
    return this.#conditions.length ? JSON.stringify(this.#conditions) : "";
  }

  /**
   * Says how many items pass. Resolves to a byte for each row, to null with no filter, and to undefined if a
   * later call has overtaken this one.
   * @returns {Promise<Uint8Array | null | undefined>}
   */
  async count() {
    const serial = ++this.#asked;
    /** @type {Shown | null} */
    const shown = this.text ? await this.#shown().catch(failure) : null;
    if (serial !== this.#asked) return undefined;
    const clear = button("Clear", () => this.#set([]), "link");
    const tally = shown?.total
      ? `${shown.count.toLocaleString()} of ${shown.total.toLocaleString()} shown`
      : shown?.words[0];
    node("shown").replaceChildren(...(shown ? [`${tally} `, clear] : []));
    this.#active.replaceChildren(
      ...(shown?.words ?? []).map((words) => element("p", { className: "note" }, words)),
    );
    return shown?.total ? Uint8Array.from(atob(shown.rows), (byte) => byte.charCodeAt(0)) : null;
  }

  /** The filter goes in the body, as a server may refuse a long address. */
  #shown() {
    return ask("POST", `review/${this.#key}/shown?step=${this.#step()}`, { filter: this.text });
  }

  /** @param {string} what @param {Record<string, string>} values */
  #get(what, values = {}) {
    return ask(
      "GET",
      `review/${this.#key}/${what}?${new URLSearchParams({ step: `${this.#step()}`, ...values })}`,
    );
  }

  /** @param {Condition[]} conditions */
  #set(conditions) {
    this.#conditions = conditions;
    sessionStorage.setItem(`steermap-filter-${this.#key}`, JSON.stringify(conditions));
    this.#changed();
  }

  async #offer() {
    /** @type {{ field: string, title: string }[]} */
    const fields = await this.#get("fields");
    const wanted = this.#fields.value || this.#conditions[0]?.field;
    this.#fields.replaceChildren(...fields.map(({ field, title }) => option(field, title, field === wanted)));
    this.#fields.hidden = !fields.length;
    if (fields.length) await this.#edit(this.#fields.value);
    else this.#editor.replaceChildren("There are no columns or groups to filter by yet.");
  }

  /** @param {string} field */
  async #edit(field) {
    /** @type {Choices} */
    const choices = await this.#get("choices", { field });
    if (field !== this.#fields.value) return;
    const present = this.#conditions.find((each) => each.field === field) ?? { field };
    const form = element("form", { onsubmit: () => false }, ...controls(choices, present));
    form.addEventListener("change", () => {
      const others = this.#conditions.filter((each) => each.field !== field);
      const condition = read(new FormData(form));
      this.#set(Object.keys(condition).length ? [...others, { field, ...condition }] : others);
    });
    this.#editor.replaceChildren(form);
  }
}

/** @param {Error} error @returns {Shown} */
const failure = ({ message }) => ({ count: 0, total: 0, rows: "", words: [message] });

/** @param {Choices} choices @param {Condition} present */
function controls({ values, range }, present) {
  /** @param {string} words @param {object} settings */
  const field = (words, settings) =>
    element(
      "label",
      { className: "labelled" },
      element("span", {}, words),
      element("input", { className: "form-control", ...settings }),
    );
  if (values)
    return values.map(([value, count]) => {
      const checked = Boolean(present.values?.includes(value));
      const box = element("input", {
        type: "checkbox",
        className: "form-check-input",
        name: "values",
        value,
        checked,
      });
      return element(
        "label",
        { className: "filter-value" },
        box,
        element("span", {}, value),
        element("small", {}, count.toLocaleString()),
      );
    });
  if (!range) return [field("Contains", { name: "text", value: present.text ?? "" })];
  const number = { type: "number", step: "any" };
  return [
    field("From", { ...number, name: "low", placeholder: range[0], value: present.low ?? "" }),
    field("Up to", { ...number, name: "high", placeholder: range[1], value: present.high ?? "" }),
  ];
}

/** The parts of a condition that the form gives. @param {FormData} form */
function read(form) {
  /** @type {Omit<Condition, "field">} */
  const parts = {};
  if (form.has("values")) parts.values = form.getAll("values").map(String);
  if (form.get("text")) parts.text = String(form.get("text"));
  if (form.get("low")) parts.low = Number(form.get("low"));
  if (form.get("high")) parts.high = Number(form.get("high"));
  return parts;
}
