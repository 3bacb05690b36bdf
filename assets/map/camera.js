// Map units <-> pixels of the stage. Plotly's own pan and zoom arrive through `follow`.
import { byId } from "../dom.js";
import { animate, between, GLIDE_MS } from "./motion.js";
import { extent } from "./packed.js";
import { emit, map, pointOf } from "./state.js";

const LEGEND_WIDTH = 100;
const TOOLS_WIDTH = 40;

export const stage = { width: 1, height: 1 };
export const view = { x: 0, y: 0, scale: 200 }; // the point at the centre, and pixels per unit
export const destination = { ...view };
let journey = null;
let isUsers = false; // once the user has panned or zoomed, the view is theirs to keep

export const toPixels = (x, y, from = view) => [
  stage.width / 2 + (x - from.x) * from.scale,
  stage.height / 2 - (y - from.y) * from.scale,
];

export const toUnits = (left, top, from = view) => [
  from.x + (left - stage.width / 2) / from.scale,
  from.y - (top - stage.height / 2) / from.scale,
];

export const pixelsOf = (row) => toPixels(map.at[2 * row], map.at[2 * row + 1]);

/** An item's centre in pixels of the viewport. */
export function onPage(row) {
  const [{ left, top }, [x, y]] = [byId("stage").getBoundingClientRect(), pixelsOf(row)];
  return [left + x, top + y];
}

export const isOnStage = ([left, top], margin = 0) =>
  left >= -margin && top >= -margin && left <= stage.width + margin && top <= stage.height + margin;

export const willBeInView = (row) => isOnStage(toPixels(...pointOf(map.goal, row), destination), -12);

export const isTravelling = () => journey !== null;

/** The destination as Plotly's axis ranges. */
export function ranges() {
  const [left, top] = toUnits(0, 0, destination);
  const [right, bottom] = toUnits(stage.width, stage.height, destination);
  return { x: [left, right], y: [bottom, top] };
}

export function follow([left, right], [bottom, top]) {
  Object.assign(destination, {
    x: (left + right) / 2,
    y: (bottom + top) / 2,
    scale: stage.width / (right - left),
  });
  Object.assign(view, destination);
  [journey, isUsers] = [null, true];
  emit("look");
}

export function measure() {
  const { clientWidth, clientHeight } = byId("stage");
  Object.assign(stage, { width: clientWidth, height: clientHeight });
}

function bounds(positions) {
  return [0, 1].map((axis) => extent(positions.filter((_, index) => index % 2 === axis)));
}

/** Pixels per unit at which `positions` fill the stage, between the tools and the legend. */
export function fittingScale(positions) {
  const [xs, ys] = bounds(positions);
  const air = map.show === "labels" ? 90 : map.show === "dots" ? 70 : map.size + 44;
  return Math.min(
    Math.max(stage.width - air - LEGEND_WIDTH - TOOLS_WIDTH, 50) / Math.max(xs.high - xs.low, 1),
    Math.max(stage.height - air, 50) / Math.max(ys.high - ys.low, 1),
  );
}

/** Show every item, and any `extra` points. */
export function fit(milliseconds = GLIDE_MS, extra = []) {
  const positions = extra.length ? [...map.goal, ...extra.flat()] : map.goal;
  const [[xs, ys], scale] = [bounds(positions), fittingScale(positions)];
  const x = (xs.low + xs.high) / 2 + (LEGEND_WIDTH - TOOLS_WIDTH) / 2 / scale;
  isUsers = false;
  return travel({ x, y: (ys.low + ys.high) / 2, scale }, milliseconds);
}

/** Fit again, unless the view is the user's, or is to stay `steady` and still holds everything. */
export function refit({ steady = false, milliseconds = GLIDE_MS } = {}) {
  if (isUsers || (steady && map.scene.ids.every((_, row) => willBeInView(row)))) emit("travel");
  else fit(milliseconds);
}

export function zoom(factor) {
  isUsers = true;
  travel({ ...destination, scale: destination.scale * factor }, 200);
}

export function reveal(row) {
  const [x, y] = pointOf(map.goal, row);
  if (!isOnStage(toPixels(x, y, destination), -20)) travel({ ...destination, x, y }, 400);
}

function travel(to, milliseconds) {
  const from = (journey = { ...view });
  Object.assign(destination, to);
  emit("travel");
  const arrived = ["x", "y", "scale"].every((name) => from[name] === to[name]);
  return animate(arrived ? 0 : milliseconds, (t) => {
    if (journey !== from) return false;
    for (const name of ["x", "y", "scale"]) view[name] = between(from[name], to[name], t);
    if (t === 1) journey = null;
    emit("look");
  });
}
