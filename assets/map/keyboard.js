// Choosing and moving items without a pointer.
import { byId } from "../dom.js";
import { toPixels, view } from "../stage/camera.js";
import { strideOf } from "../stage/controls.js";
import { NONE, pointOf } from "../stage/packed.js";
import { pan, revealItem } from "./camera.js";
import * as foreground from "./foreground.js";
import { inView, pictured } from "./marks.js";
import { showItemTab } from "./panel.js";
import { groupAt } from "./regions.js";
import { choose, hover } from "./selection.js";
import { map } from "./state.js";

const NUDGE = 16; // pixels per arrow key; five times that with Shift

/** Choose the next item in view, from left to right; the one before if `stride` is -1. */
export function stepThrough(stride) {
  const rows = [...(pictured ?? inView)].sort((a, b) => map.home[2 * a] - map.home[2 * b]);
  if (!rows.length) return;
  const place = rows.indexOf(map.chosen);
  const row = rows.at(place < 0 ? Math.min(stride, 0) : (place + stride) % rows.length);
  byId("stage").focus();
  choose(row);
  hover(row);
  revealItem(row);
  showItemTab();
}

/** Moves the chosen item, or the lassoed ones. With neither, it pans. */
export function arrow([right, up], { shiftKey }) {
  const rows = map.chosen === NONE || map.lassoed.has(map.chosen) ? [...map.lassoed] : [map.chosen];
  if (!rows.length) return pan(...strideOf([right, up]));
  const stride = (NUDGE * (shiftKey ? 5 : 1)) / view.scale;
  const shifted = (row) => pointOf(map.goal, row).map((value, axis) => value + [right, up][axis] * stride);
  const group = groupAt(toPixels(shifted(rows[0])), new Set(rows));
  map.beneath = NONE;
  foreground.begin();
  for (const row of rows) foreground.move(row, ...shifted(row), group);
  foreground.commit();
  revealItem(rows[0]);
}
