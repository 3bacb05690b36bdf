// Tells of steps that someone else has added. The map never moves under the user: they choose to look.
import { ask } from "../api.js";
import { button, byId, element, icon, setProps } from "../dom.js";
import { sendLeftovers } from "../review/outbox.js";
import { tellOfSource } from "../source/changes.js";
import { announce } from "../stage/channel.js";
import { on } from "../stage/events.js";
import { openTab } from "../stage/tabs.js";
import { counted } from "../wording.js";
import { send } from "./commands.js";
import { hasDrags } from "./foreground.js";
import { map } from "./state.js";

const EVERY_MS = 3000;

const seen = new Set();
let known = null; // how many steps have been asked about
let unseen = [];
let latest = null; // the step that has everybody's labels
let dismissed = null;

async function look() {
  if (document.hidden || map.busy) return;
  const { frame } = map;
  const news = await ask("GET", `maps/${map.scene.key}/news?known=${known ?? frame.step + 1}`).catch(({ status }) => {
    // Signed out, shut out, or the map is gone: loading the page again says which.
    if ([401, 403, 404].includes(status)) location.reload();
  });
  // While busy, the newest step may be this page's own.
  if (!news || map.busy || frame !== map.frame) return;
  tellOfSource(map.scene.key, news.source);
  unseen.push(...news.steps.filter(({ number }) => number >= known));
  known = news.count;
  const isNew = latest !== news.latest;
  latest = news.latest;
  // Labels move nothing, so they come in unasked. A guest who only looks gets every step.
  const isIdle = !hasDrags() && !document.querySelector("aside :is(input, details[open] *):focus, dialog[open]");
  if (latest !== frame.step && map.isFollowing && isIdle && (news.drawing === frame.drawing || !frame.mayTeach)) {
    map.isCatchingUp = true;
    setProps("place", { data: { key: map.scene.key, step: latest } });
  } else if (isNew) tell();
}

function tell() {
  unseen = unseen.filter(({ number }) => !seen.has(number));
  byId("stage").querySelector(".news")?.remove();
  if (!map.isFollowing) return banner("clock-history", ...lookingBack());
  if (latest === null || [map.frame.step, dismissed].includes(latest)) return;
  const names = new Set(unseen.map(({ by }) => by));
  const who = names.size === 1 && !names.has("") && !names.has(map.frame.person) ? [...names][0] : "Someone else";
  const words = unseen.length
    ? [element("b", {}, `${who} added ${counted(unseen.length, "step")}. `), `${unseen.at(-1).summary}.`]
    : [element("b", {}, "The map has been changed elsewhere.")];
  const dismiss = () => ((dismissed = latest), tell());
  const show = button("Show", showLatest, "link");
  const close = Object.assign(button(icon("x-lg"), dismiss, "quiet square"), { ariaLabel: "Dismiss" });
  show.title = "Whatever you do next keeps their labels, even if you do not look";
  banner("people", element("span", {}, ...words), show, close);
}

function lookingBack() {
  const words = [element("b", {}, `You are looking at step ${map.frame.step}. `), "Nothing has changed."];
  const back = map.frame.mayTeach ? [button("Go back to it…", () => openTab("history"), "link")] : [];
  return [element("span", {}, ...words), button("Show the latest", showLatest, "link"), ...back];
}

const showLatest = async () => send("go_to", { number: (await ask("GET", `maps/${map.scene.key}/news`)).latest });

function banner(sign, ...parts) {
  byId("stage").append(element("div", { className: "news", role: "status" }, icon(sign), ...parts));
}

export function listen() {
  on("frame", () => {
    seen.add(map.frame.step);
    if (map.frame.isLatest) [latest, unseen, known] = [map.frame.step, [], Math.max(known, map.frame.step + 1)];
    tell();
  });
  queueMicrotask(() => sendLeftovers(map.scene.key, announce).then(look)); // once the scene is there
  setInterval(look, EVERY_MS);
  addEventListener("pageshow", ({ persisted }) => persisted && look());
}
