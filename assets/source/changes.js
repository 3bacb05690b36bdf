// @ts-check
// Tells of changes in the map's folder or file, and asks where a label's item could not be told for sure.
import { ask } from "../api.js";
import { closer, openDialog } from "../dialog.js";
import { button, element, icon } from "../dom.js";
import { on } from "../stage/events.js";
import { counted } from "../wording.js";
import { follow, reopen } from "./jobs.js";

/** @typedef {{ changes: string, news: string, questions: number, isLost?: boolean }} SourceNews */
/** @typedef {{ id: string, title: string, picture: string | null, facts: string }} Candidate */
/** @typedef {{ item: string, group: string, candidates: Candidate[] }} Question */

const EVERY_MS = 3000;

let shown = "";
let frames = 0;

// The card is for the first look, and gives way once the map has been taught.
on("frame", () => frames++ && document.getElementById("reading-card")?.setAttribute("hidden", ""));

/** Asks for news of the source on a map's other pages. The Map page hears it along with its steps. */
async function look() {
  const key = document.getElementById("how-read")?.dataset.key;
  if (!key || document.hidden || document.querySelector(".map-page:not(.galaxy-page)")) return;
  const news = await ask("GET", `maps/${key}/news`).catch(() => null); // it is asked again soon
  tellOfSource(key, news?.source);
}
setTimeout(look, EVERY_MS / 4);
setInterval(look, EVERY_MS);

/** @param {string} key @param {SourceNews | null} source */
export function tellOfSource(key, source) {
  if (!source || JSON.stringify(source) === shown) return;
  shown = JSON.stringify(source);
  document.querySelector(".source-news")?.remove();
  const { changes, news, questions, isLost } = source;
  const stage = document.getElementById("stage");
  const unsure = questions ? `${counted(questions, "label")} could not be matched for sure.` : "";
  const stale = stage ? "" : " This page shows things as they were before.";
  const told = changes ? `${changes}.${stale}` : `${news} ${unsure}`.trim();
  const words = isLost ? "This map’s files have been moved. Its labels are safe." : told;
  if (!words) return;
  const label = /^[\d,]+ new \w+$/.test(changes) ? "Place on the map" : "Update the map";
  const action =
    (isLost && button("Say where", reopen, "link")) ||
    (changes && button(label, () => takeIn(key), "link")) ||
    (questions ? button("Decide", () => decide(key), "link") : "");
  const close = button(
    icon("x-lg"),
    () => {
      banner.remove();
      if (!changes && !isLost) ask("DELETE", `maps/${key}/news`).catch(() => {}); // failing that, it is told again
    },
    "quiet square",
  );
  close.ariaLabel = "Dismiss";
  const parts = [icon("folder2-open"), element("span", {}, words), action, close];
  const banner = element("div", { className: "source-news", role: "status" }, ...parts);
  if (stage) stage.append(banner);
  else document.querySelector("main")?.before(banner);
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
