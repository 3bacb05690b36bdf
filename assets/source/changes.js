// @ts-check
// Tells of changes in the map's folder or file, and asks where a label's item could not be told for sure.
import { ask } from "../api.js";
import { closer, openDialog } from "../dialog.js";
import { button, element, icon } from "../dom.js";
import { node } from "../review/nodes.js";
import { on } from "../stage/events.js";
import { counted } from "../wording.js";
import { follow, reopen } from "./jobs.js";

/** @typedef {{ changes: string, news: string, questions: number }} SourceNews */
/** @typedef {{ id: string, title: string, picture: string | null, facts: string }} Candidate */
/** @typedef {{ item: string, group: string, candidates: Candidate[] }} Question */

let shown = "";
let frames = 0;

// The card is for the first look, and gives way once the map has been taught.
on("frame", () => frames++ && document.getElementById("reading-card")?.setAttribute("hidden", ""));

/** @param {string} key @param {SourceNews | null} source */
export function tellOfSource(key, source) {
  if (!source || JSON.stringify(source) === shown) return;
  shown = JSON.stringify(source);
  document.querySelector(".source-news")?.remove();
  const { changes, news, questions } = source;
  const unsure = questions ? `${counted(questions, "label")} could not be matched for sure.` : "";
  const words = changes ? `${changes}.` : `${news} ${unsure}`.trim();
  if (!words) return;
  const label = /^[\d,]+ new \w+$/.test(changes) ? "Place on the map" : "Update the map";
  const action = changes
    ? button(label, () => takeIn(key), "link")
    : questions
      ? button("Decide", () => decide(key), "link")
      : "";
  const close = button(
    icon("x-lg"),
    () => {
      banner.remove();
      if (!changes) ask("DELETE", `maps/${key}/news`).catch(() => {}); // failing that, it is told again
    },
    "quiet square",
  );
  close.ariaLabel = "Dismiss";
  const parts = [icon("folder2-open"), element("span", {}, words), action, close];
  const banner = element("div", { className: "source-news", role: "status" }, ...parts);
  node("stage").append(banner);
}

/** @param {string} key */
function takeIn(key) {
  /** @type {any} */
  const dialog = openDialog("Reading the changes", [], [closer("Cancel")]);
  dialog.attempt(() => follow(dialog, ask("POST", `maps/${key}/source`)).then(reopen));
}

/** @param {string} key */
function decide(key) {
  const body = element("div", { className: "question" });
  /** @type {any} */
  const dialog = openDialog("Which item has this label?", [body], [closer("Later")]);
  async function next() {
    /** @type {Question[]} */
    const [question] = await ask("GET", `maps/${key}/questions`);
    if (!question) return reopen();
    const { item, group, candidates } = question;
    const choose = (/** @type {string} */ chosen) => () =>
      dialog.attempt(() => ask("POST", `maps/${key}/questions`, { item, chosen }).then(next));
    const choices = candidates.map(({ id, title, picture, facts }) => {
      const words = element("span", {}, title, element("small", {}, facts));
      return element(
        "button",
        { onclick: choose(id) },
        picture ? element("img", { src: picture, alt: "" }) : "",
        words,
      );
    });
    const former = item.replace(/ \(gone\)$/, "");
    const asked = element("p", {}, `“${former}” was labelled `, element("b", {}, group), ". It may now be:");
    body.replaceChildren(asked, ...choices, button("None of these", choose(""), "quiet"));
  }
  dialog.attempt(next);
}
