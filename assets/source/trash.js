// @ts-check
// Deleting a map that is in the trash, for good.
import { ask } from "../api.js";
import { closer, openDialog } from "../dialog.js";
import { button, element } from "../dom.js";

/** @param {{ key: string, name: string }} map @param {() => void} purged */
export function purge({ key, name }, purged) {
  const warning = element("p", {}, "Its labels, steps and uploaded files go too. This cannot be undone.");
  const confirm = () =>
    dialog.attempt(async () => {
      await ask("DELETE", `maps/${key}/trash`);
      dialog.close();
      purged();
    });
  /** @type {any} */
  const dialog = openDialog(
    `Delete “${name}” for good?`,
    [warning],
    [closer("Keep it"), button("Delete for good", confirm, "danger")],
  );
}
