// Units of the galaxy <-> pixels of the stage.
import { byId } from "../dom.js";
import { animate, between, GLIDE_MS } from "../map/motion.js";
import { emit, pointOf, sky } from "./state.js";

const MARGIN = { left: 64, right: 28, top: 44, bottom: 26 }; // clear of the tools, with room for names
const WIDEST_SPACING = 190; // pixels between pictures, at the deepest zoom
const FITTED_SPACING = 96;

export const stage = { width: 1, height: 1 };
export const view = { x: 0.5, y: 0.5, scale: 600 }; // the point at the centre, and pixels per unit
const destination = { ...view };
let whole = { ...view };
let journey = null;

export const toPixels = ([x, y], from = view) => [
  stage.width / 2 + (x - from.x) * from.scale,
  stage.height / 2 - (y - from.y) * from.scale,
];
export const pictureAt = (row) => toPixels(pointOf(sky.pictures.at, row));
export const starAt = (star) => toPixels(pointOf(sky.words.at, star));
export const isOnStage = ([x, y], margin = 0) =>
  x >= -margin && y >= -margin && x <= stage.width + margin && y <= stage.height + margin;
export const isTravelling = () => journey !== null;

/** Pixels between neighbouring pictures. It decides how much detail there is room for. */
export const spacing = () => view.scale * sky.scene.spacing;
export const zoomLevel = () => view.scale / whole.scale;

export function boundsOf(points) {
  const [xs, ys] = [0, 1].map((axis) =>
    points.reduce(
      ([low, high], p) => [Math.min(low, p[axis]), Math.max(high, p[axis])],
      [Infinity, -Infinity],
    ),
  );
  return { left: xs[0], right: xs[1], bottom: ys[0], top: ys[1] };
}

/** After the stage or the layout has changed. A view of everything stays one. */
export function refit(milliseconds) {
  const wasWhole = ["x", "y", "scale"].every((name) => destination[name] === whole[name]);
  Object.assign(stage, { width: byId("stage").clientWidth, height: byId("stage").clientHeight });
  whole = viewOf(sky.scene.ids.map((_, row) => pointOf(sky.pictures.goal, row)));
  travel(wasWhole ? whole : destination, milliseconds);
}

export const fit = () => travel(whole, 450);

export const fitPictures = (rows) =>
  travel(viewOf(rows.map((row) => pointOf(sky.pictures.goal, row))), GLIDE_MS);

/** Centre on a point, from near enough that pictures are `pixels` apart. */
export function approach([x, y], pixels) {
  travel({ x, y, scale: Math.max(destination.scale, pixels / sky.scene.spacing) }, GLIDE_MS);
}

export function reveal([x, y]) {
  if (!isOnStage(toPixels([x, y], destination), -30)) travel({ ...destination, x, y }, GLIDE_MS);
}

export function pan(right, down) {
  travel({ ...view, x: view.x - right / view.scale, y: view.y + down / view.scale }, 0);
}

/** The point under the given pixel stays there. */
export function zoom(factor, [left, top] = [stage.width / 2, stage.height / 2], milliseconds = 220) {
  const from = milliseconds ? destination : view;
  const scale = Math.min(Math.max(from.scale * factor, whole.scale / 2), WIDEST_SPACING / sky.scene.spacing);
  const shift = 1 / from.scale - 1 / scale;
  travel(
    { x: from.x + (left - stage.width / 2) * shift, y: from.y - (top - stage.height / 2) * shift, scale },
    milliseconds,
  );
}

function viewOf(points) {
  const { left, right, bottom, top } = boundsOf(points);
  const scale = Math.min(
    Math.max(stage.width - MARGIN.left - MARGIN.right, 50) / (right - left + sky.scene.spacing),
    Math.max(stage.height - MARGIN.top - MARGIN.bottom, 50) / (top - bottom + sky.scene.spacing),
    FITTED_SPACING / sky.scene.spacing,
  );
  const x = (left + right) / 2 - (MARGIN.left - MARGIN.right) / 2 / scale;
  return { x, y: (bottom + top) / 2 + (MARGIN.top - MARGIN.bottom) / 2 / scale, scale };
}

function travel(to, milliseconds) {
  const from = (journey = { ...view });
  Object.assign(destination, to);
  emit("travel");
  animate(milliseconds, (t) => {
    if (journey !== from) return false;
    view.scale = 1 / between(1 / from.scale, 1 / destination.scale, t);
    for (const name of ["x", "y"]) view[name] = between(from[name], destination[name], t);
    if (t === 1) journey = null;
    emit("look");
  });
}
