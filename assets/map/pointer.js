// Mouse, pen and touch: a press drags an item or pans. Only with the lasso does it fall through to Plotly.
import { byId } from "../dom.js";
import { pixelOf, stage, view } from "../stage/camera.js";
import { onWheel, tool } from "../stage/controls.js";
import { emit } from "../stage/events.js";
import { Fingers } from "../stage/fingers.js";
import { distance } from "../stage/geometry.js";
import { settle } from "../stage/motion.js";
import { NONE, pointOf } from "../stage/packed.js";
import { pan, zoom } from "./camera.js";
import { dismissFailure } from "./commands.js";
import { begin, clear, commit, exclude, hasDrags, include, move } from "./foreground.js";
import { itemAt, itemBeneath } from "./marks.js";
import { showItemTab } from "./panel.js";
import { groupAt } from "./regions.js";
import { choose, hover, lasso } from "./selection.js";
import { map } from "./state.js";

const SLOP = 4; // pixels that a click may wander

const fingers = new Fingers();
let press = null;

export function listen() {
  const node = byId("stage");
  node.addEventListener("pointerdown", pressed, true);
  node.addEventListener("pointerleave", () => hover(NONE));
  for (const type of ["mousedown", "touchstart"]) {
    node.addEventListener(type, (event) => isOurs() && event.stopPropagation(), true);
  }
  onWheel(wheeled, (event) => press !== null || !isOnMap(event));
  addEventListener("pointermove", moved);
  addEventListener("pointerup", released);
  addEventListener("pointercancel", released);
}

const isOurs = () => fingers.count > 0 || (press !== null && press.row !== NONE);
const isOnMap = ({ target }) => target.closest?.("#plot") && !target.closest(".legend");

function wheeled(factor, pixel) {
  hover(NONE);
  zoom(factor, pixel);
}

function pressed(event) {
  if (event.button !== 0 || !isOnMap(event)) return;
  if (!event.isPrimary) return addFinger(event);
  document.activeElement?.blur(); // so that Enter and the other keys now speak to the map
  const start = pixelOf(event);
  press = { row: tool() === "lasso" ? NONE : itemAt(start), start, id: event.pointerId, event };
  if (tool() === "lasso") return;
  if (press.row === NONE) addFinger(event);
  event.preventDefault();
  byId("stage").setPointerCapture(event.pointerId);
}

/** One pointer on the background pans. A second makes it a pinch, unless an item is on its way. */
function addFinger(event) {
  if (tool() !== "pan" || map.dragged !== NONE) return;
  if (press && press.row !== NONE) {
    fingers.press(press.event);
    press.row = NONE;
  }
  fingers.press(event);
  if (press && fingers.count > 1) press.hasMoved = true;
}

function moved(event) {
  const spot = pixelOf(event);
  if (press && !press.hasMoved && distance(spot, press.start) < SLOP) return;
  if (fingers.has(event)) fingers.move(event, pan, zoom);
  if (!press) {
    if (event.target.closest?.("#stage")) hover(isOnMap(event) && tool() === "pan" ? itemAt(spot) : NONE);
    return;
  }
  if (event.pointerId !== press.id) return;
  if (!map.frame.mayTeach && press.row !== NONE) {
    fingers.press(event);
    press.row = NONE;
  }
  if (!press.hasMoved && press.row !== NONE) pickUp();
  press.hasMoved = true;
  if (press.row !== NONE) carry(spot);
}

function pickUp() {
  settle();
  dismissFailure();
  begin();
  const rows = map.lassoed.has(press.row) ? [...map.lassoed] : [press.row];
  press.origins = new Map(rows.map((row) => [row, pointOf(map.at, row)]));
  map.dragged = press.row;
  carry(press.start);
  emit("foreground");
}

function carry(spot) {
  const [left, top] = [
    Math.min(Math.max(spot[0], 8), stage.width - 8),
    Math.min(Math.max(spot[1], 8), stage.height - 8),
  ];
  const [dx, dy] = [(left - press.start[0]) / view.scale, (press.start[1] - top) / view.scale];
  map.joining = groupAt([left, top], press.origins);
  for (const [row, [x, y]] of press.origins) move(row, x + dx, y + dy, map.joining);
  emit("drag");
}

function released(event) {
  fingers.lift(event);
  if (event.pointerId !== press?.id) return;
  const { row, hasMoved } = press;
  press = null;
  if (row === NONE) {
    if (!hasMoved) deselect();
  } else if (hasMoved) {
    Object.assign(map, { dragged: NONE, joining: null, beneath: itemBeneath(row) });
    commit();
    choose(row);
  } else if (event.type === "pointerup") {
    clicked(row);
  }
}

/** The first click brings an item forward and shows it; a second sends it back. */
function clicked(row) {
  if (!map.foreground.has(row)) include([row], { isClicked: true });
  else if (row === map.chosen) exclude([row]);
  choose(row);
  showItemTab();
}

function deselect() {
  if (!hasDrags()) clear();
  lasso([]);
  choose(NONE);
}
