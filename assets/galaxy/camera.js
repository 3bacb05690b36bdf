// How the galaxy frames its pictures. Its zoom is counted in pixels between neighbouring pictures.
import {
  destination,
  isSameView,
  measure,
  stage,
  toPixels,
  travel,
  view,
  zoomedAt,
} from "../stage/camera.js";
import { GLIDE_MS } from "../stage/motion.js";
import { boundsOf, pointOf } from "../stage/packed.js";
import { sky } from "./state.js";

const MARGIN = { left: 64, right: 28, top: 44, bottom: 26 }; // clear of the tools, with room for names
const WIDEST_SPACING = 190; // at the deepest zoom
const FITTED_SPACING = 96;

let whole = { ...view };

export const pictureAt = (row) => toPixels(pointOf(sky.pictures.at, row));
export const starAt = (star) => toPixels(pointOf(sky.words.at, star));

/** Pixels between neighbouring pictures. It decides how much detail there is room for. */
export const spacing = () => view.scale * sky.scene.spacing;
export const zoomLevel = () => view.scale / whole.scale;

/** After the stage or the layout has changed. A view of everything stays one. */
export function refit(milliseconds) {
  const wasWhole = isSameView(destination, whole);
  measure();
  whole = viewOf(sky.pictures.goal);
  travel(wasWhole ? whole : destination, milliseconds);
}

export const fit = () => travel(whole, GLIDE_MS);

export const fitPictures = (rows) =>
  travel(viewOf(rows.flatMap((row) => pointOf(sky.pictures.goal, row))), GLIDE_MS);

/** Centre on a point, from near enough that pictures are `pixels` apart. */
export function approach([x, y], pixels) {
  travel({ x, y, scale: Math.max(destination.scale, pixels / sky.scene.spacing) }, GLIDE_MS);
}

/** The point under the given pixel stays there. */
export function zoom(factor, pixel = [stage.width / 2, stage.height / 2], milliseconds = 220) {
  const from = milliseconds ? destination : view;
  const scale = Math.min(Math.max(from.scale * factor, whole.scale / 2), WIDEST_SPACING / sky.scene.spacing);
  travel(zoomedAt(pixel, scale, from), milliseconds);
}

function viewOf(positions) {
  const [xs, ys] = boundsOf(positions);
  const scale = Math.min(
    Math.max(stage.width - MARGIN.left - MARGIN.right, 50) / (xs.high - xs.low + sky.scene.spacing),
    Math.max(stage.height - MARGIN.top - MARGIN.bottom, 50) / (ys.high - ys.low + sky.scene.spacing),
    FITTED_SPACING / sky.scene.spacing,
  );
  const x = (xs.low + xs.high) / 2 - (MARGIN.left - MARGIN.right) / 2 / scale;
  return { x, y: (ys.low + ys.high) / 2 + (MARGIN.top - MARGIN.bottom) / 2 / scale, scale };
}
