// The toolbar's buttons, the map's tools and the keyboard.
import { announce } from "../channel.js";
import { byId, delegate } from "../dom.js";
import { fit, reveal, view, willBeInView, zoom } from "./camera.js";
import { send } from "./commands.js";
import * as foreground from "./foreground.js";
import { inView, pictured } from "./marks.js";
import { glide } from "./motion.js";
import { useTool } from "./plot.js";
import { choose, lasso } from "./selection.js";
import { emit, map, NONE, on, pointOf } from "./state.js";

const MAX_WATCHED = 300;
const NUDGE = 16; // pixels per arrow key; five times that with Shift

export async function update() {
  if (map.busy) return null;
  const watched = [...(pictured ?? inView.slice(0, MAX_WATCHED))].map((row) => map.scene.ids[row]);
  const reply = await send(
    "teach",
    { ...foreground.feedback(), learner: map.learner, in_view: watched },
    preview,
  );
  foreground.forgetSent();
  if (reply.status !== "done")
    foreground.commit(); // takes back any preview
  else if (!map.frame.taught.every(willBeInView))
    announce("Some of your items are now out of view. Press 0 to see everything.", "passing");
  return reply;
}

/** Fine-tuning a large collection sends the places of the items in view ahead of the rest. */
function preview(places) {
  for (const [id, point] of Object.entries(places))
    if (map.rowOf.has(id)) map.goal.set(point, 2 * map.rowOf.get(id));
  glide();
}

// Drags that have not been learned from are undone first, as in any editor.
const undo = () => (foreground.canUndoDrag() ? foreground.undoDrag() : send("undo"));
const redo = () => (foreground.canRedoDrag() ? foreground.redoDrag() : send("redo"));
const canReset = () => !["start", "reset"].includes(map.frame.action);

function reset() {
  if (canReset()) send("reset");
  else foreground.clear();
}

function escape() {
  const menu = document.querySelector("details[open]:has(> .popup)");
  if (menu) menu.open = false;
  else if (document.querySelector(".dropdown-menu.show")) return;
  else if (map.lassoed.size) lasso([]);
  else if (map.foreground.size) foreground.clear();
  else {
    map.found = null;
    choose(NONE);
    emit("look");
  }
}

function nudge(right, up, { shiftKey }) {
  if (map.chosen === NONE) return;
  const [[x, y], stride] = [pointOf(map.goal, map.chosen), (NUDGE * (shiftKey ? 5 : 1)) / view.scale];
  foreground.begin();
  foreground.move(map.chosen, x + right * stride, y + up * stride);
  foreground.commit();
  reveal(map.chosen);
}

const TOOLS = {
  pan: () => useTool("pan"),
  lasso: () => useTool("lasso"),
  in: () => zoom(1.5),
  out: () => zoom(1 / 1.5),
  fit: () => fit(400),
};

const BUTTONS = {
  update,
  undo,
  redo,
  reset,
  clear: foreground.clear,
  "build-on": foreground.repeatDrops,
};

const KEYS = {
  enter: update,
  escape,
  l: () => useTool(),
  f: () => map.chosen !== NONE && foreground.toggle(map.chosen),
  "/": () => byId("find").focus(),
  "+": TOOLS.in,
  "=": TOOLS.in,
  "-": TOOLS.out,
  0: TOOLS.fit,
  arrowleft: (event) => nudge(-1, 0, event),
  arrowright: (event) => nudge(1, 0, event),
  arrowup: (event) => nudge(0, 1, event),
  arrowdown: (event) => nudge(0, -1, event),
};

const COMMAND_KEYS = {
  z: (event) => byId(event.shiftKey ? "redo" : "undo").click(),
  y: () => byId("redo").click(),
  enter: update,
};

function pressed(event) {
  const [key, isCommand] = [event.key?.toLowerCase(), event.ctrlKey || event.metaKey];
  const within = (selector) => event.target.closest?.(selector);
  const isTyping = within("input:not([type=range]), textarea, [role=dialog], [role=listbox]");
  const isOperating =
    within("button, a, summary, select, input, .ag-root-wrapper") && /^(enter|arrow)/.test(key);
  const action = (isCommand ? COMMAND_KEYS : KEYS)[key];
  if (!action || event.altKey || event.defaultPrevented || isTyping || (isOperating && !isCommand)) return;
  event.preventDefault();
  action(event);
}

function refresh() {
  const { busy, frame } = map;
  byId("update").disabled = busy;
  byId("undo").disabled = !foreground.canUndoDrag() && (busy || !frame.canUndo);
  byId("redo").disabled = !foreground.canRedoDrag() && (busy || !frame.canRedo);
  byId("reset").disabled = busy || !(canReset() || map.foreground.size);
  for (const link of document.querySelectorAll(".export a")) link.search = `step=${frame.step}`;
}

export function listen() {
  for (const [id, action] of Object.entries(BUTTONS)) byId(id).addEventListener("click", () => action());
  delegate("click", "[data-tool]", (button) => TOOLS[button.dataset.tool]());
  addEventListener("keydown", pressed);
  addEventListener(
    "pointerdown",
    ({ target }) => {
      for (const menu of document.querySelectorAll("details[open]:has(> .popup)"))
        menu.open = menu.contains(target);
    },
    true,
  );
  on("frame foreground busy", refresh);
}
