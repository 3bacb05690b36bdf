// @ts-check
// The gallery's controls: what to show above the tiles, and the groups to choose from below them.
import { ask, ROOT } from "../api.js";
import { button, element } from "../dom.js";
import { choose } from "../team/asking.js";
import { counted } from "../wording.js";
import { labelled, option } from "./nodes.js";

/** @typedef {import("./session.js").Session} Session */
/** @typedef {import("./session.js").View} View */

export const ORDERS = {
  next: ["What next?", "Nothing is left here, other than what you passed over."],
  surest: ["Surest first", "No guesses are left in this group."],
  unsure: ["Least sure first", "No guesses are left in this group."],
  labelled: ["Labelled", "Nothing more is labelled in this group."],
  doubts: ["Doubtful labels", "The model disputes no more of your labels."],
  duplicates: ["Near-duplicates", "No more near-duplicates were found."],
  disagreements: ["Disagreements", "There are no more disagreements."],
  conflicts: ["To settle", "Nothing more is waiting to be settled."],
  second: ["Label again, blind", "Nothing that someone else has labelled is left for you."],
  check: ["Random check", "Every item is labelled or checked."],
};
const MAX_PEOPLE = 5;
const SHARES = [100, 50, 20, 10]; // percent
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
  const hasOthers = queue.team.some(({ isYou, count }) => !isYou && count);
  /** @type {Record<string, boolean>} */
  const offered = {
    next: true,
    duplicates: true,
    disagreements: false,
    conflicts: queue.conflicts > 0,
    second: mayLabel && hasOthers,
    check: mayLabel && hasGroups,
  };
  const isOffered = (/** @type {string} */ order) => order === view.order || (offered[order] ?? hasGroups);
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
  const shares = SHARES.map((share) =>
    option(`${share}`, share === 100 ? "all" : `a random ${share}%`, `${share}` === view.share),
  );
  const sharing = labelled(
    "Of the others’ labels:",
    select("share", shares, (share) => show({ share })),
  );
  const more = BY_GROUP.includes(view.order) ? [grouping] : view.order === "second" ? [sharing] : [];
  const own = view.order === "check" && queue.questions?.[0];
  if (own) {
    const choices = [option("", "all questions", !view.only), option("1", `only ${own.name}`, !!view.only)];
    more.push(
      labelled(
        "of",
        select("only", choices, (only) => show({ only })),
      ),
    );
  }
  return [labelled("Show", ordering), ...more];
}

/** The questions of the check, with the one that is being asked marked. @param {Session} session */
export function questionNames({ queue, asking }) {
  return (queue.questions ?? []).map((each) =>
    each === asking
      ? element("span", { ariaCurrent: "step" }, `${each.name}?`)
      : element("span", {}, each.name),
  );
}

/** Who has labelled how much, once there are several people. @param {Session} session */
export function teamProgress({ queue }) {
  const people = queue.team.length > 1 ? queue.team.slice(0, MAX_PEOPLE) : [];
  return people.map(({ name, count, isYou, isHere }) => {
    const title = `${name} has labelled ${counted(count, "item")}${isHere ? ", and is here now" : ""}`;
    const words = [element("span", {}, isYou ? "You" : name), element("b", {}, count.toLocaleString())];
    return element("span", { className: isHere ? "person here" : "person", title }, ...words);
  });
}

/** @param {string} key @param {string[]} columns @param {Session} session */
export function columnControl(key, columns, session) {
  const options = [option("", "Labels from a column…", true), ...columns.map((name) => option(name, name))];
  let isByKey = false; // an arrow key chooses from a closed menu at once, which nobody means
  const made = select("column", options, async (column) => {
    made.value = "";
    if (!column) return;
    const overwrite = session.queue.groups.length || isByKey ? await askAboutColumn(key, column) : false;
    if (overwrite !== null) session.useColumn(column, overwrite);
  });
  made.addEventListener("keydown", () => (isByKey = true));
  made.addEventListener("pointerdown", () => (isByKey = false));
  return Object.assign(made, { ariaLabel: "Take labels from a column", hidden: !columns.length });
}

/** Resolves to whether people's labels are to be replaced, or to null. @param {string} key @param {string} column */
async function askAboutColumn(key, column) {
  const title = `Take labels from “${column}”?`;
  const found = await ask("POST", `review/${key}/column`, { column }).catch(({ message }) => {
    choose(title, message, []);
  });
  if (!found) return null;
  const clash = `People have labelled ${counted(found.differs, "item")} otherwise.`;
  const text = `It has a label for ${counted(found.labels, "item")}. ${found.differs ? clash : "You can undo this."}`;
  const answers = found.differs ? ["Replace those too", "Keep people’s labels"] : ["Take the labels"];
  const answer = await choose(title, text, answers);
  return answer === null ? null : answer !== answers.at(-1);
}

/** The name goes to the server as a cookie (app/access/author.py). @param {Session} session @param {boolean} isUnnamed */
export function authorControl(session, isUnnamed) {
  const name = isUnnamed ? "" : session.author;
  const input = element("input", { className: "form-control author", value: name, maxLength: 60 });
  const title = `Type it before you label. Until then your labels are signed “${session.author}”.`;
  if (isUnnamed) Object.assign(input, { placeholder: "Your name?", title });
  input.addEventListener("change", () => {
    session.author = input.value = input.value.trim().replace(/\s+/g, " ") || session.author;
    // biome-ignore lint/suspicious/noDocumentCookie: the Cookie Store needs HTTPS, which a lab's server may lack
    document.cookie = `steermap-author=${encodeURIComponent(input.value)}; path=${ROOT.pathname}; max-age=31536000; samesite=lax`;
    session.show({}, session.size);
  });
  return labelled("You are", input);
}

/** @param {Session} session @param {(name: string) => void} label */
export function groupButtons({ groups }, label) {
  return groups.map(({ name, colour, key }) => {
    const made = button(name, () => label(name), "group-key");
    made.style.setProperty("--colour", colour);
    const digit = `${(key + 1) % 10}`;
    if (name === digit && key < 10) made.replaceChildren(element("kbd", {}, digit));
    else if (key < 10) made.prepend(element("kbd", { ariaHidden: "true" }, digit));
    return made;
  });
}

/** Resolves to the group that a typed name means, or to null. @param {string} typed @param {Session} session */
async function meantBy(typed, { groups }) {
  const tidy = (/** @type {string} */ name) => name.normalize().replace(/\s+/g, " ");
  const names = groups.map(({ name }) => name);
  const same = names.find((name) => tidy(name) === tidy(typed));
  const alike = names.find((name) => tidy(name).toLowerCase() === tidy(typed).toLowerCase());
  if (same || !alike) return same ?? typed;
  const answers = [`Make “${typed}” too`, `Use “${alike}”`];
  const answer = await choose(
    `There is a group “${alike}”`,
    "The two names differ only in capitals.",
    answers,
  );
  return answer === null ? null : answer === answers[0] ? typed : alike;
}

/** @param {Session} session @param {(name: string) => void} label */
export function newGroupControl(session, label) {
  const input = element("input", {
    className: "form-control",
    placeholder: "New group…",
    ariaLabel: "New group",
    maxLength: 80,
  });
  const form = element("form", { className: "new-group" }, input);
  form.addEventListener("submit", async (/** @type {Event} */ event) => {
    event.preventDefault();
    const typed = input.value.trim();
    input.value = "";
    const name = typed && (await meantBy(typed, session));
    if (name) label(name);
  });
  return form;
}
