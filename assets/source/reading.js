// @ts-check
// The dialog "How it was read": what was decided, and a preview of deciding otherwise (components/reading.py).
import { ask } from "../api.js";
import { closer, openDialog } from "../dialog.js";
import { button, byId, delegate, element } from "../dom.js";
import { namesControl, tableControl } from "./columns.js";
import { follow, reopen } from "./jobs.js";
import { settingControl } from "./settings.js";

/**
 * @typedef {object} Reading
 * @property {string} headline
 * @property {string[]} notes
 * @property {import("./settings.js").Setting[]} settings
 * @property {[string, string][]} pictures
 * @property {string[][]} rows
 * @property {[string, string][]} columns
 * @property {import("./columns.js").Names | null} names
 * @property {{ name: string | null } | null} table
 */

// Other settings depend on these, so the controls are made anew when one changes.
const RESHAPING = ["read_as", "sheet", "legacy", "every_file", "every_row", "metadata"];
// These outlast that, and so do their controls.
const LASTING = ["name_pattern", "metadata"];

/** @param {string} key */
function open(key) {
  const path = `maps/${key}/reading`;
  const found = element("div", { className: "found", ariaLive: "polite", tabIndex: 0 });
  const controls = element("div", { className: "settings" });
  const columns = element("div", { className: "settings" });
  const choices = element("div", { className: "choices" }, columns, controls);
  const body = element("div", { className: "halves" }, found, choices);
  const promise = element("span", { className: "note", hidden: true }, "A preview. Your labels will stay.");
  /** @type {Record<string, unknown>} */
  let changes = {};
  let isStale = false; // whether the controls are those of an earlier reading
  let asking = new AbortController();
  const apply = button(
    "Read it this way",
    () =>
      dialog.attempt(async () => {
        apply.disabled = true;
        await follow(dialog, ask("PUT", path, { changes })).finally(() =>
          Object.assign(apply, { disabled: false }),
        );
        reopen();
      }),
    "primary",
  );
  apply.hidden = true;
  /** @type {any} */
  const dialog = openDialog("How it was read", [body], [promise, closer("Close"), apply]);
  dialog.classList.add("reading-dialog");

  /** @param {Reading} reading */
  function offer({ settings }) {
    const kept = changes.legacy === false ? [...controls.querySelectorAll("[data-option=legacy]")] : [];
    controls.replaceChildren(
      ...kept,
      ...settings.map((each) => settingControl(each, (value) => preview(each.option, value))),
    );
  }

  /** @param {string} option @param {unknown} value */
  function preview(option, value) {
    const isReshaped = RESHAPING.includes(option);
    const lasts = (/** @type {string} */ name) =>
      option === "metadata" ? name !== "join_column" : [...RESHAPING, ...LASTING].includes(name);
    const kept = Object.entries(changes).filter(([name]) => !isReshaped || lasts(name));
    changes = { ...Object.fromEntries(kept), [option]: value };
    isStale ||= isReshaped;
    asking.abort();
    asking = new AbortController();
    const { signal } = asking;
    Object.assign(apply, { hidden: false, disabled: true });
    promise.hidden = false;
    dialog.attempt(async () => {
      const reading = await follow(dialog, ask("POST", path, { changes }), signal).catch((error) => {
        if (!signal.aborted) throw error;
      });
      if (signal.aborted) return;
      found.replaceChildren(...described(reading));
      if (isStale) offer(reading);
      isStale = false;
      apply.disabled = false;
    });
  }

  dialog.attempt(async () => {
    const reading = await ask("GET", path);
    found.replaceChildren(...described(reading));
    offer(reading);
    const { names, table } = reading;
    if (names) columns.append(namesControl(names, (pattern) => preview("name_pattern", pattern)));
    if (table) columns.append(tableControl(table.name, (upload) => preview("metadata", upload)));
  });
}

/** @param {Reading} reading */
function described({ headline, notes, pictures, rows, columns }) {
  const cells = rows.map((row, index) =>
    element("tr", {}, ...row.map((cell) => element(index ? "td" : "th", { title: cell }, cell))),
  );
  const images = pictures.map(([title, src]) => element("img", { src, title, alt: title }));
  return [
    element("p", {}, element("b", {}, headline)),
    images.length ? element("div", { className: "pictures" }, ...images) : element("table", {}, ...cells),
    element(
      "dl",
      { className: "columns", ariaLabel: "Columns" },
      ...columns.flatMap(([name, values]) => [
        element("dt", {}, name),
        element("dd", { title: values }, values),
      ]),
    ),
    notes.length
      ? element("ul", {}, ...notes.map((note) => element("li", {}, note)))
      : element("p", { className: "note" }, "Nothing was left out, filled in or assumed."),
  ];
}

delegate("click", "[data-reading]", () => open(byId("how-read")?.dataset.key ?? ""));
delegate("click", "[data-dismiss-reading]", () => byId("reading-card")?.setAttribute("hidden", ""));
