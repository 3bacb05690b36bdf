// @ts-check
// The menu of questions in the header (components/shell.py), and the glide from one question's map to another's.
import { ask } from "../api.js";
import { closeMenuOf, closer, openDialog } from "../dialog.js";
import { button, delegate, element } from "../dom.js";
import { labelled } from "../review/nodes.js";
import { choose } from "./asking.js";

const LEFT = "steermap-left-positions";
const MAX_GLIDING = 200_000; // items; a browser stores a few megabytes

/** @typedef {{ key: string, name: string, ordered?: string, unnamed?: string }} Question */

/** @param {string} placeholder @param {string} value */
const nameBox = (placeholder, value = "") =>
  element("input", { className: "form-control", placeholder, value, maxLength: 60, required: true });

/**
 * @param {string} title @param {HTMLElement[]} fields @param {boolean} isOrdered @param {string} action
 * @param {(ordered: boolean) => Promise<{ address: string }>} send
 */
function questionDialog(title, fields, isOrdered, action, send) {
  const ordered = element("input", { type: "checkbox", checked: isOrdered });
  const scale = element("label", {}, ordered, " Its groups are grades on a scale, such as 0 to 4");
  const form = element("form", { className: "question-form", id: "question-form" }, ...fields);
  form.querySelector("label").after(scale);
  const submit = element("button", { className: "primary" }, action);
  submit.setAttribute("form", form.id);
  /** @type {any} */
  const dialog = openDialog(title, [form], [closer("Cancel"), submit]);
  form.addEventListener("submit", async (/** @type {Event} */ event) => {
    event.preventDefault();
    submit.disabled = true;
    await dialog.attempt(async () => location.assign((await send(ordered.checked)).address));
    submit.disabled = false;
  });
}

/** @param {Question} question */
function add({ key, unnamed }) {
  const [name, first] = [nameBox("Such as severity"), nameBox("Such as disease")];
  const note = element("p", { className: "note" }, "It has groups and a map of its own, for the same items.");
  const naming = unnamed === undefined ? [] : [labelled("And call the present one", first)];
  questionDialog(
    "Ask another question",
    [note, labelled("Name", name), ...naming],
    false,
    "Ask it",
    (ordered) => ask("POST", `questions/${key}`, { name: name.value, first: first.value, ordered }),
  );
}

/** @param {Question} question */
function change({ key, name, ordered }) {
  const box = nameBox("", name);
  questionDialog("This question", [labelled("Name", box)], ordered !== undefined, "Save", async (ordered) => {
    await ask("PATCH", `questions/${key}`, { name: box.value, ordered });
    return { address: location.pathname };
  });
}

/** @param {Question} question */
async function remove({ key, name }) {
  const text = "Its labels go into the trash on the home page, for 30 days. The other questions stay.";
  if (!(await choose(`Delete the question “${name}”?`, text, ["Delete"]))) return;
  await ask("DELETE", `questions/${key}`).then(
    ({ address }) => location.assign(address),
    ({ message }) => choose("That did not work", message, []),
  );
}

/** @type {Record<string, (question: Question) => void>} */
const ACTIONS = { add, change, remove };

delegate("click", "[data-question]", (/** @type {HTMLElement} */ source) => {
  closeMenuOf(source);
  ACTIONS[source.dataset.question ?? ""](/** @type {any} */ (source.dataset));
});

/** A button for the gallery, which makes the question a scale. @param {string} key */
export function scaleOffer(key) {
  const agree = () => ask("PATCH", `questions/${key}`, { ordered: true }).then(() => location.reload());
  return Object.assign(button("Make these a scale", agree, "link"), {
    title: "Each grade gets its own digit as its key, and Results gives the mean grade",
  });
}

/** Keeps where the items are, for the next page. @param {string} key @param {string} version @param {Float32Array} at */
export function leave(key, version, at) {
  if (at.length > 2 * MAX_GLIDING) return;
  const points = Array.from(at, (value) => Math.round(1000 * value));
  try {
    sessionStorage.setItem(LEFT, JSON.stringify({ key, version, points, time: Date.now() }));
  } catch {
    // The storage is full, so the next map appears without gliding.
  }
}

/** Where another question's map has just shown these items, or null. @param {string} key @param {string} version */
export function cameFrom(key, version) {
  const left = JSON.parse(sessionStorage.getItem(LEFT) ?? "null");
  sessionStorage.removeItem(LEFT);
  const isSwitch = left && left.key !== key && left.version === version && Date.now() - left.time < 30_000;
  return isSwitch ? Float32Array.from(left.points, (/** @type {number} */ value) => value / 1000) : null;
}
