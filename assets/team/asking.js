// @ts-check
// Keeps a slip of the hand from acting: a question before what is weighty, and no second click of a double click.
import { closer, openDialog } from "../dialog.js";
import { button, element } from "../dom.js";

// Buttons that act once. By the second click, the first may have put something new under the pointer.
const ONCE = "dialog button, button[data-act], button[data-command], .gallery-status button:not(.undo)";

addEventListener(
  "click",
  (event) => {
    if (event.detail < 2 || !(event.target instanceof Element && event.target.closest(ONCE))) return;
    event.preventDefault();
    event.stopPropagation();
  },
  true,
);

/**
 * Resolves to the one of `answers` that was chosen, or to null on Cancel. The last answer is the usual one.
 * @param {string} title @param {string} text @param {string[]} answers
 * @returns {Promise<string | null>}
 */
export function choose(title, text, answers) {
  return new Promise((resolve) => {
    const buttons = answers.map((answer) =>
      button(answer, () => dialog.close(answer), answer === answers.at(-1) ? "primary" : ""),
    );
    /** @type {HTMLDialogElement} */
    const dialog = openDialog(title, [element("p", {}, text)], [closer("Cancel"), ...buttons]);
    dialog.addEventListener("close", () => resolve(dialog.returnValue || null));
  });
}
