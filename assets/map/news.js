// Tells of steps that someone else has added. The map never moves under the user: they choose to look.
import { ask } from "../api.js";
import { button, byId, element, icon } from "../dom.js";
import { tellOfSource } from "../source/changes.js";
import { on } from "../stage/events.js";
import { counted } from "../wording.js";
import { send } from "./commands.js";
import { map } from "./state.js";

const EVERY_MS = 3000;

const seen = new Set();
let known = null; // how many steps have been asked about
let unseen = [];

async function look() {
  if (document.hidden || map.busy) return;
  const news = await ask("GET", `maps/${map.scene.key}/news?known=${known ?? ""}`).catch(({ status }) => {
    // Signed out, shut out, or the map is gone: loading the page again says which.
    if ([401, 403, 404].includes(status)) location.reload();
  });
  // While busy, the newest step may be this page's own.
  if (!news || map.busy) return;
  tellOfSource(map.scene.key, news.source);
  unseen.push(...news.steps.filter(({ number }) => number >= known));
  known = news.count;
  if (news.steps.length) tell();
}

function tell() {
  unseen = unseen.filter(({ number }) => !seen.has(number));
  byId("stage").querySelector(".news")?.remove();
  if (!unseen.length) return;
  const latest = unseen.at(-1);
  const words = element(
    "span",
    {},
    element("b", {}, `Someone else added ${counted(unseen.length, "step")}. `),
    `${latest.summary}.`,
  );
  const dismiss = () => ((unseen = []), tell());
  const show = button("Show", () => (dismiss(), send("go_to", { number: latest.number })), "link");
  const close = Object.assign(button(icon("x-lg"), dismiss, "quiet square"), { ariaLabel: "Dismiss" });
  show.title = "Your own steps stay in History";
  byId("stage").append(
    element("div", { className: "news", role: "status" }, icon("people"), words, show, close),
  );
}

export function listen() {
  on("frame", () => {
    seen.add(map.frame.step);
    tell();
  });
  queueMicrotask(look); // once the scene is there
  setInterval(look, EVERY_MS);
}
