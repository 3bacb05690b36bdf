// @ts-check
// The page that asks where a map's folder or file has gone (`lost` in components/shell.py).
import { ask } from "../api.js";
import { closer, openDialog } from "../dialog.js";
import { delegate } from "../dom.js";
import { pickFiles, sendFiles } from "../sending.js";
import { follow, reopen } from "./jobs.js";

/** @param {string | undefined} key @param {unknown} place */
function lookIn(key, place) {
  /** @type {any} */
  const dialog = openDialog("Looking for the map’s items", [], [closer("Close")]);
  dialog.attempt(() => follow(dialog, ask("PUT", `maps/${key}/source`, { place })).then(reopen));
}

delegate("submit", "form[data-locate]", (/** @type {HTMLFormElement} */ form, /** @type {Event} */ event) => {
  event.preventDefault();
  lookIn(form.dataset.locate, new FormData(form).get("place"));
});

delegate("click", "[data-send-source]", (/** @type {HTMLElement} */ { dataset }) => {
  const use = (/** @type {string} */ upload) => lookIn(dataset.sendSource, `upload:${upload}`);
  pickFiles((/** @type {unknown} */ chosen) => sendFiles(chosen, use), { folder: "folder" in dataset });
});
