// A modal dialog, on the browser's own element: that brings focus, Escape and the backdrop.
import { button, byId, element } from "./dom.js";

/** Returns the dialog, with `attempt`: that runs an action, and shows why if it fails. */
export function openDialog(title, content, buttons) {
  const complaint = element("p", { role: "alert" });
  const dialog = element("dialog", { role: "dialog", ariaLabel: title, onclose: () => dialog.remove() });
  dialog.append(element("h2", {}, title), ...content, complaint, element("footer", {}, ...buttons));
  byId("page").append(dialog);
  dialog.showModal();
  dialog.attempt = async (action) => {
    complaint.textContent = "";
    try {
      await action();
    } catch (error) {
      complaint.textContent = error.message;
    }
  };
  return dialog;
}

export const closer = (text) => button(text, ({ target }) => target.closest("dialog").close());

/** A menu closes by itself only for items of its own kind, which cannot carry data attributes. */
export const closeMenuOf = (item) =>
  item.closest(".dropdown")?.querySelector("[aria-expanded=true]")?.click();
