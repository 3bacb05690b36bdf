// The toolbar's buttons, and the keys that stand for them.
import { byId } from "../dom.js";
import { announce } from "../stage/channel.js";
import * as stageControls from "../stage/controls.js";
import { tool, useTool } from "../stage/controls.js";
import { emit, on } from "../stage/events.js";
import { glide } from "../stage/motion.js";
import { NONE } from "../stage/packed.js";
import { fit, willBeInView, zoom } from "./camera.js";
import { send } from "./commands.js";
import * as foreground from "./foreground.js";
import { arrow, stepThrough } from "./keyboard.js";
import { inView, pictured } from "./marks.js";
import { choose, lasso } from "./selection.js";
import { map } from "./state.js";

const MAX_WATCHED = 300;

export async function update() {
  if (map.busy || !map.frame.mayTeach) return null;
  if (!foreground.hasDrags() && !map.frame.groups.length) {
    announce("Nothing has been moved yet. Drag a few items that belong together into a pile.", "passing");
    return null;
  }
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
  glide([map]);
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
  if (tool() === "lasso") useTool("pan");
  else if (map.lassoed.size) lasso([]);
  else if (map.foreground.size) foreground.clear();
  else {
    map.found = null;
    choose(NONE);
    emit("look");
  }
}

const BUTTONS = {
  update,
  undo,
  redo,
  reset,
  clear: foreground.clear,
};

const KEYS = {
  enter: update,
  f: () => map.chosen !== NONE && foreground.toggle(map.chosen),
  g: () => lasso([...map.foreground.keys()]),
  n: () => stepThrough(1),
  p: () => stepThrough(-1),
  "/": () => byId("find").focus(),
};

function refresh() {
  const { busy, frame } = map;
  byId("update").disabled = busy;
  byId("undo").disabled = !foreground.canUndoDrag() && (busy || !frame.canUndo);
  byId("redo").disabled = !foreground.canRedoDrag() && (busy || !frame.canRedo);
  byId("reset").disabled = busy || !(canReset() || map.foreground.size);
  for (const link of document.querySelectorAll(".export a")) link.search = map.isFollowing ? "" : `step=${frame.step}`;
}

export function listen() {
  for (const [id, action] of Object.entries(BUTTONS)) byId(id).addEventListener("click", () => action());
  stageControls.listen({ zoom, fit, escape, arrow, keys: KEYS });
  on("frame foreground busy", refresh);
}
