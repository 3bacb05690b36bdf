// @ts-check
// Takes the labels of a copy that was labelled apart into a map.
import { ask, ROOT } from "../api.js";
import { closer, openDialog } from "../dialog.js";
import { button, element } from "../dom.js";
import { labelled, option } from "../review/nodes.js";
import { pickFiles, sendFiles } from "../sending.js";
import { follow } from "./jobs.js";

/** @param {{ key: string, name: string }} map @param {() => void} merged */
export function merge({ key, name }, merged) {
  const path = `maps/${key}/merge`;
  const select = element("select", { className: "form-select" });
  const words = element(
    "p",
    {},
    "Items are matched by their content. Who said what is kept, and you can undo it.",
  );
  const send = (/** @type {unknown} */ chosen) =>
    sendFiles(chosen, (/** @type {string} */ upload) => void from(`upload:${upload}`));
  const file = button("From a .steermap file…", () => pickFiles(send));
  const confirm = button("Merge", () => from(select.value), "primary");
  const [choice, close] = [labelled("From", select), closer("Cancel")];
  /** @type {any} */
  const dialog = openDialog(`Merge labels into “${name}”`, [words, choice], [close, file, confirm]);

  const from = (/** @type {string} */ other) =>
    dialog.attempt(async () => {
      const { remark, conflicts, question } = await follow(dialog, ask("POST", path, { other }));
      words.textContent = `Merged: ${remark}`;
      close.textContent = "Close";
      const href = new URL(conflicts ? `e/${question}/gallery?order=conflicts` : `e/${key}`, ROOT).href;
      confirm.replaceWith(
        element(
          "a",
          { href, className: "button primary" },
          conflicts ? "Settle the conflicts" : "Open the map",
        ),
      );
      for (const part of [choice, file]) part.remove();
      merged();
    });

  dialog.attempt(async () => {
    /** @type {{ key: string, name: string }[]} */
    const others = await ask("GET", path);
    select.append(...others.map((other) => option(other.key, other.name)));
    if (!others.length) select.append(option("", "No other map of this kind has been taught"));
    confirm.disabled = select.disabled = !others.length;
  });
}
