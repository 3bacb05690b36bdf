// @ts-check
// The gallery's controls: what to show above the tiles, and the groups to choose from below them.
import { ROOT } from "../api.js";
import { button, element } from "../dom.js";
import { labelled, option } from "./nodes.js";

/** @typedef {import("./session.js").Session} Session */
/** @typedef {import("./session.js").View} View */

export const ORDERS = {
  next: ["What next?", "Everything here has a label."],
  surest: ["Surest first", "No guesses are left in this group."],
  unsure: ["Least sure first", "No guesses are left in this group."],
  labelled: ["Labelled", "Nothing more is labelled in this group."],
  doubts: ["Doubtful labels", "The model disputes no more of your labels."],
  duplicates: ["Near-duplicates", "No more near-duplicates were found."],
  disagreements: ["Disagreements", "There are no more disagreements."],
  conflicts: ["Conflicts of a merge", "Every conflict is settled."],
  check: ["Random check", "Every item is labelled or checked."],
};
export const BY_GROUP = ["surest", "unsure", "labelled"];

/** @param {string} name @param {HTMLElement[]} options @param {(value: string) => void} chosen */
function select(name, options, chosen) {
  const made = element("select", { className: "form-select", name }, ...options);
  made.addEventListener("change", () => chosen(made.value));
  return made;
}

/** @param {Session} session @param {boolean} mayLabel @param {(changes: Partial<View>) => void} show */
export function viewControls({ view, queue }, mayLabel, show) {
  const hasGroups = queue.groups.length > 0;
  const isOffered = (/** @type {string} */ order) =>
    order === view.order ||
    ["next", "duplicates"].includes(order) ||
    (hasGroups && !["disagreements", "conflicts"].includes(order) && (mayLabel || order !== "check"));
  const orders = Object.entries(ORDERS).filter(([order]) => isOffered(order));
  const ordering = select(
    "order",
    orders.map(([order, [words]]) => option(order, words, order === view.order)),
    (order) => show({ order, group: view.group || (queue.groups[0]?.name ?? "") }),
  );
  const groups = queue.groups.map(({ name, guessed }) =>
    option(
      name,
      view.order === "labelled" ? name : `${name} (${guessed.toLocaleString()})`,
      name === view.group,
    ),
  );
  const grouping = labelled(
    "in",
    select("group", groups, (group) => show({ group })),
  );
  return [labelled("Show", ordering), ...(BY_GROUP.includes(view.order) ? [grouping] : [])];
}

/** @param {string[]} columns @param {(column: string) => void} chosen */
export function columnControl(columns, chosen) {
  const options = [option("", "Labels from a column…", true), ...columns.map((name) => option(name, name))];
  const made = select("column", options, (column) => {
    made.value = "";
    if (column) chosen(column);
  });
  return Object.assign(made, { ariaLabel: "Take labels from a column", hidden: !columns.length });
}

/** The name goes to the server as a cookie (app/access/author.py). @param {string} name */
export function authorControl(name) {
  const input = element("input", { className: "form-control author", value: name, maxLength: 60 });
  input.addEventListener("change", () => {
    // biome-ignore lint/suspicious/noDocumentCookie: the Cookie Store needs HTTPS, which a lab's server may lack
    document.cookie = `steermap-author=${encodeURIComponent(input.value)}; path=${ROOT.pathname}; max-age=31536000; samesite=lax`;
  });
  return { input, control: labelled("You are", input) };
}

/** @param {Session} session @param {(name: string) => void} label */
export function groupButtons({ queue }, label) {
  return queue.groups.map(({ name, colour }, index) => {
    const made = button(name, () => label(name), "group-key");
    made.style.setProperty("--colour", colour);
    if (index < 10) made.prepend(element("kbd", { ariaHidden: "true" }, `${(index + 1) % 10}`));
    return made;
  });
}

/** @param {(name: string) => void} label */
export function newGroupControl(label) {
  const input = element("input", {
    className: "form-control",
    placeholder: "New group…",
    ariaLabel: "New group",
    maxLength: 80,
  });
  const form = element("form", { className: "new-group" }, input);
  form.addEventListener("submit", (/** @type {Event} */ event) => {
    event.preventDefault();
    if (input.value.trim()) label(input.value.trim());
    input.value = "";
  });
  return form;
}
