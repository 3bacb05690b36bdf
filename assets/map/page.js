// Where Dash hands the map its data, and where the map's parts are started.
import { byId, setProps } from "../dom.js";
import * as review from "../review/map.js";
import { isTravelling, measure, onPage } from "../stage/camera.js";
import { emit } from "../stage/events.js";
import { GLIDE_MS, isGliding } from "../stage/motion.js";
import { NONE, pointOf, unpack } from "../stage/packed.js";
import { cameFrom, leave } from "../team/questions.js";
import * as address from "./address.js";
import { fit, pixelsOf, refit } from "./camera.js";
import * as closerLook from "./closer_look.js";
import * as controls from "./controls.js";
import * as data from "./data.js";
import * as exports from "./exports.js";
import { comfortableSize, shownPositions } from "./fan.js";
import * as find from "./find.js";
import { afterLesson, commit, restore } from "./foreground.js";
import { labels } from "./labels.js";
import * as learner from "./learner.js";
import { distanceLines } from "./lines.js";
import { markOf } from "./marks.js";
import * as news from "./news.js";
import { isPainted } from "./painter.js";
import * as plot from "./plot.js";
import * as pointer from "./pointer.js";
import { choose, lasso } from "./selection.js";
import * as showMe from "./show_me.js";
import * as sliders from "./sliders.js";
import { isLoading } from "./sprites.js";
import { map } from "./state.js";
import * as status from "./status.js";
import "./tooltip.js";
import * as upload from "./upload.js";

const PARTS = [
  address,
  plot,
  pointer,
  controls,
  learner,
  find,
  sliders,
  data,
  upload,
  showMe,
  closerLook,
  news,
  exports,
  status,
  review,
];

/** Show a step. */
export function show(frame, scene) {
  const previous = map.frame;
  Object.assign(map, { frame, colours: frame.colours && unpack(frame.colours.index) });
  if (!previous) start(scene);
  const isNewLesson = previous !== null && frame.lesson.number !== previous.lesson.number;
  const isNewScene = scene.version !== map.scene?.version;
  if (isNewLesson || isNewScene) map.home = shownPositions();
  if (previous?.groups.length === 0 && frame.groups.length && !frame.colours)
    setProps("colour", { value: "group" });
  if (frame.colours?.title !== previous?.colours?.title) map.hiddenColours = new Set();
  if (isNewScene) adopt(scene);
  if (isNewLesson) afterLesson(previous.lesson.number);
  const left = previous ? null : cameFrom(scene.key, scene.version);
  if (left) map.at = left;
  commit(previous || left ? GLIDE_MS : 0);
  if (previous) refit({ steady: frame.steady || !isNewLesson });
  else fit(0);
  emit("frame");
}

export function configure(learnerName, show, method, fansOut) {
  const isRearranged = map.frame && (show !== map.show || fansOut !== map.fansOut);
  Object.assign(map, { learner: learnerName, show, method, fansOut });
  if (isRearranged) rearrange();
  emit("look");
}

/** The rest of a big folder has been read. Steps and drags outlast the reload that brings it in. */
export function reloadWhenIdle() {
  const isOccupied = document.querySelector(
    "dialog[open], input:is([type=text], [type=search], :not([type])):focus",
  );
  if (!map.busy && map.dragged === NONE && !isOccupied) location.reload();
}

function rearrange() {
  map.home = shownPositions();
  commit();
  refit({ steady: map.frame.steady });
}

function start(scene) {
  measure();
  const size = byId("size");
  map.size = comfortableSize(scene.ids.length);
  setProps("size", { value: map.size });
  size.addEventListener("change", rearrange);
  size.addEventListener("input", () => {
    map.size = size.valueAsNumber;
    emit("look");
  });
  new ResizeObserver(() => {
    measure();
    refit({ milliseconds: 0 });
    emit("look");
  }).observe(byId("stage"));
  addEventListener("pagehide", () => leave(map.scene.key, map.scene.version, map.at));
  for (const part of PARTS) part.listen();
}

/** Rows are numbered anew when items come or go, so whatever is held by row is carried over by id. */
function adopt(scene) {
  const [old, rowOf] = [{ ...map }, new Map(scene.ids.map((id, row) => [id, row]))];
  const renumbered = (row) => rowOf.get(old.scene?.ids[row]) ?? NONE;
  Object.assign(map, {
    scene,
    rowOf,
    at: map.home.slice(),
    goal: map.home.slice(),
    hovered: NONE,
    beneath: NONE,
    assist: null,
  });
  for (const [id, row] of old.rowOf) if (rowOf.has(id)) map.at.set(pointOf(old.at, row), 2 * rowOf.get(id));
  restore();
  choose(renumbered(old.chosen));
  lasso([]);
  emit("scene");
}

const isOnScreen = () => Boolean(map.frame) && isPainted() && !isLoading();
const ifKnown = (describe) => (id) => (map.rowOf.has(id) ? describe(map.rowOf.get(id)) : null);

// For browser tests and scripts. `positionOf` is part of the public interface.
window.steermap = {
  positionOf: ifKnown((row) => onPage(pixelsOf(row))),
  sizeOf: ifKnown((row) => Math.max(markOf(row).width, markOf(row).height)),
  lines: () => distanceLines().map(({ to, stretch }) => ({ to: map.scene.ids[to], stretch })),
  labels: () => [...labels.values()].map(({ text, box }) => ({ text, ...box })),
  isOnScreen,
  isSettled: () => isOnScreen() && plot.isReady() && !(map.busy || isGliding() || isTravelling()),
};
