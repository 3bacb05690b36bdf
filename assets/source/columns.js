// @ts-check
// In "How it was read": naming the parts of the items' names, and attaching a table (components/_columns.py).
import { button, element } from "../dom.js";
import { pickFiles, sendFiles } from "../sending.js";

/**
 * @typedef {object} Names
 * @property {string} pattern
 * @property {string[]} separators Before each part, and after the last.
 * @property {{ name: string, values: string[], count: number, is_all: boolean }[]} parts
 */

const PAUSE = 450; // milliseconds after the last key, before the preview

/**
 * A box for the name of each part, above its values; and the pattern that they make, which can be typed too.
 * @param {Names} names @param {(pattern: string | null) => void} changed
 */
export function namesControl({ pattern, separators, parts }, changed) {
  const whole = element("input", {
    className: "form-control",
    value: pattern,
    placeholder: "{treatment}_{plot}_{leaf}",
    spellcheck: false,
  });
  const boxes = parts.map(({ name, values }) =>
    element("input", {
      className: "form-control",
      value: name,
      placeholder: "Name it",
      ariaLabel: `Column for the part that reads ${values[0]}`,
    }),
  );
  let timer = 0;
  function report() {
    clearTimeout(timer);
    timer = window.setTimeout(() => changed(whole.value.trim() || null), PAUSE);
  }
  function compose() {
    const typed = boxes.map((box) => box.value.replace(/[{}]/g, "").trim());
    const pieces = typed.map((name, at) => `${separators[at]}{${name}}`);
    whole.value = typed.some(Boolean) ? pieces.join("") + separators.at(-1) : "";
    report();
  }
  for (const box of boxes) box.addEventListener("input", compose);
  whole.addEventListener("input", () => {
    for (const box of boxes) box.value = "";
    report();
  });
  const columns = parts.flatMap(({ values, count, is_all }, at) => [
    element("span", { className: "separator" }, separators[at].trim()),
    element(
      "div",
      { className: "part" },
      boxes[at],
      ...values.map((value) => element("span", { title: value }, value)),
      element(
        "small",
        {},
        count > 1 ? `${count.toLocaleString()}${is_all ? "" : "+"} values` : "Always the same",
      ),
    ),
  ]);
  return element(
    "fieldset",
    { className: "names", ariaLabel: "Columns from the names" },
    element(
      "div",
      { className: "legend" },
      element("span", {}, "Columns from the names: name the parts that you need"),
    ),
    element("div", { className: "parts" }, ...columns),
    element("label", { className: "labelled" }, element("span", {}, "Pattern"), whole),
  );
}

/**
 * The name of the attached table, with buttons to attach another or none.
 * @param {string | null} name @param {(upload: string | null) => void} changed
 */
export function tableControl(name, changed) {
  const words = element("span", {});
  const attach = button("", () => pickFiles(send));
  const remove = button("Remove", () => choose(null, null), "link");
  /** @param {string | null} shown */
  function show(shown) {
    words.textContent = shown ? `Table: ${shown}` : "More columns, by file name, well or plot";
    attach.textContent = shown ? "Replace the table…" : "Attach a table…";
    remove.hidden = !shown;
  }
  /** @param {string | null} shown @param {string | null} upload */
  function choose(shown, upload) {
    show(shown);
    changed(upload);
  }
  /** @param {any} chosen */
  const send = (chosen) =>
    sendFiles(chosen, async (/** @type {string} */ upload) =>
      choose((await chosen)[0].path, `upload:${upload}`),
    );
  show(name);
  const row = element("div", { className: "legend" }, words, remove, attach);
  return element("fieldset", { className: "attached", ariaLabel: "Table about the items" }, row);
}
