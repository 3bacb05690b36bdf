// How the map frames its items.
import {
  destination,
  isOnStage,
  pan as panStage,
  reveal,
  stage,
  toPixels,
  toUnits,
  travel,
  view,
  zoomedAt,
} from "../stage/camera.js";
import { emit } from "../stage/events.js";
import { GLIDE_MS } from "../stage/motion.js";
import { boundsOf, pointOf } from "../stage/packed.js";
import { map } from "./state.js";

const LEGEND_WIDTH = 100;
const TOOLS_WIDTH = 40;
const SCALES = { least: 10, most: 1e6 };

let isUsers = false; // once the user has panned or zoomed, the view is theirs to keep

export const pixelsOf = (row) => toPixels(pointOf(map.at, row));

export const willBeInView = (row) => isOnStage(toPixels(pointOf(map.goal, row), destination), -12);

export const revealItem = (row) => reveal(pointOf(map.goal, row));

/** The destination as Plotly's axis ranges. */
export function ranges() {
  const [left, top] = toUnits([0, 0], destination);
  const [right, bottom] = toUnits([stage.width, stage.height], destination);
  return { x: [left, right], y: [bottom, top] };
}

/** About a pixel and at once; without one, smoothly about the centre. */
export function zoom(factor, pixel = null) {
  isUsers = true;
  const scale = Math.min(Math.max((pixel ? view : destination).scale * factor, SCALES.least), SCALES.most);
  if (pixel) travel(zoomedAt(pixel, scale), 0);
  else travel({ scale }, 200);
}

export function pan(right, down) {
  isUsers = true;
  panStage(right, down);
}

/** Pixels per unit at which `positions` fill the stage, between the tools and the legend. */
export function fittingScale(positions) {
  const [xs, ys] = boundsOf(positions);
  const air = map.show === "labels" ? 90 : map.show === "dots" ? 70 : map.size + 44;
  return Math.min(
    Math.max(stage.width - air - LEGEND_WIDTH - TOOLS_WIDTH, 50) / Math.max(xs.high - xs.low, 1),
    Math.max(stage.height - air, 50) / Math.max(ys.high - ys.low, 1),
  );
}

/** Show every item, and any `extra` points. */
export function fit(milliseconds = GLIDE_MS, extra = []) {
  const positions = extra.length ? [...map.goal, ...extra.flat()] : map.goal;
  const [[xs, ys], scale] = [boundsOf(positions), fittingScale(positions)];
  const x = (xs.low + xs.high) / 2 + (LEGEND_WIDTH - TOOLS_WIDTH) / 2 / scale;
  isUsers = false;
  return travel({ x, y: (ys.low + ys.high) / 2, scale }, milliseconds);
}

/** Fit again, unless the view is the user's, or is to stay `steady` and still holds everything. */
export function refit({ steady = false, milliseconds = GLIDE_MS } = {}) {
  if (isUsers || (steady && map.scene.ids.every((_, row) => willBeInView(row)))) emit("travel");
  else fit(milliseconds);
}
