// A layout's units <-> pixels of the stage, and smooth travel from one view to another.
import { byId } from "../dom.js";
import { emit } from "./events.js";
import { animate, between } from "./motion.js";

const REVEAL_MS = 450;
const REVEAL_MARGIN = 24; // pixels from the edge, within which a point counts as out of sight

export const stage = { width: 1, height: 1 };
export const view = { x: 0, y: 0, scale: 200 }; // the point at the centre, and pixels per unit
export const destination = { ...view };
let journey = null;

export const toPixels = ([x, y], from = view) => [
  stage.width / 2 + (x - from.x) * from.scale,
  stage.height / 2 - (y - from.y) * from.scale,
];

export const toUnits = ([left, top], from = view) => [
  from.x + (left - stage.width / 2) / from.scale,
  from.y - (top - stage.height / 2) / from.scale,
];

export const isOnStage = ([left, top], margin = 0) =>
  left >= -margin && top >= -margin && left <= stage.width + margin && top <= stage.height + margin;

export const isSameView = (one, other) => ["x", "y", "scale"].every((name) => one[name] === other[name]);

export const isTravelling = () => journey !== null;

export function measure() {
  const { clientWidth, clientHeight } = byId("stage");
  Object.assign(stage, { width: clientWidth, height: clientHeight });
}

/** Where on the stage a pointer event happened. */
export function pixelOf({ clientX, clientY }) {
  const { left, top } = byId("stage").getBoundingClientRect();
  return [clientX - left, clientY - top];
}

/** A pixel of the stage, as one of the viewport. */
export function onPage([x, y]) {
  const { left, top } = byId("stage").getBoundingClientRect();
  return { x: left + x, y: top + y };
}

/** The box that an element takes, in pixels of the stage. */
export function boxOf(node) {
  const [origin, box] = [byId("stage").getBoundingClientRect(), node.getBoundingClientRect()];
  return {
    left: box.left - origin.x,
    top: box.top - origin.y,
    right: box.right - origin.x,
    bottom: box.bottom - origin.y,
  };
}

/** Resolves on arrival, or when another journey takes over. */
export function travel(to, milliseconds) {
  const from = (journey = { ...view });
  Object.assign(destination, to);
  emit("travel");
  return animate(isSameView(from, destination) ? 0 : milliseconds, (t) => {
    if (journey !== from) return false;
    view.x = between(from.x, destination.x, t);
    view.y = between(from.y, destination.y, t);
    view.scale = 1 / between(1 / from.scale, 1 / destination.scale, t); // so that points move in straight lines
    if (t === 1) journey = null;
    emit("look");
  });
}

/** The view that is `scale` pixels a unit, with the same point as in `from` under the given pixel. */
export function zoomedAt([left, top], scale, from = view) {
  const shift = 1 / from.scale - 1 / scale;
  return {
    x: from.x + (left - stage.width / 2) * shift,
    y: from.y - (top - stage.height / 2) * shift,
    scale,
  };
}

export const pan = (right, down) =>
  travel({ ...view, x: view.x - right / view.scale, y: view.y + down / view.scale }, 0);

/** Centre on a point, unless it is in sight anyway. */
export function reveal([x, y]) {
  if (!isOnStage(toPixels([x, y], destination), -REVEAL_MARGIN)) travel({ x, y }, REVEAL_MS);
}
