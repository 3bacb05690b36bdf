// Names beside dots. A name that would collide with another, or cover a dot, is left out until one zooms in.
import { destination, isOnStage, stage, toPixels } from "../stage/camera.js";
import { boxAround, Space } from "../stage/geometry.js";
import { font, ink, shortened, write } from "../stage/ink.js";
import { NONE, pointOf } from "../stage/packed.js";
import { inView, isRaised, markOf, raised } from "./marks.js";
import { isVisible, map, titleOf } from "./state.js";

const HEIGHT = 14;
const GAP = 10; // between a dot and its name
const MAX_TRIED = 500;
const AREA_PER_LETTER = 550; // square pixels of stage: room for many short names, or a few long titles

export let labels = new Map(); // row -> { text, box, and the offset of its centre from the dot }

/** Laid out where items are going, so that names do not flicker on the way. `taken` boxes are avoided. */
export function placeLabels(context, taken) {
  labels = new Map();
  if (map.show !== "labels") return;
  const goalOf = (row) => toPixels(pointOf(map.goal, row), destination);
  const urgency = (row) => 2 * (row === map.chosen) + 2 * isRaised(row) + map.frame.taught.includes(row);
  const urgent = [map.chosen, ...raised.slice(0, MAX_TRIED), ...map.frame.taught.slice(0, MAX_TRIED)].filter(
    (row) => row !== NONE && isVisible(row) && isOnStage(goalOf(row)),
  );
  const rows = [...new Set([...urgent, ...inView.slice(0, MAX_TRIED)])].sort(
    (a, b) => urgency(b) - urgency(a),
  );
  const [names, dots] = [new Space(), new Space()];
  taken.forEach((box) => names.take(box));
  rows.forEach((row) => dots.take(boxAround(goalOf(row), 11)));
  context.font = font(600);
  let letters = 0;
  for (const row of rows) {
    const text = shortened(titleOf(row));
    const [[x, y], width] = [goalOf(row), context.measureText(text).width];
    const [beside, above] = [GAP + width / 2, GAP + HEIGHT / 2 - 1];
    const corners = [1, -1].flatMap((h) => [-1, 1].map((v) => [h * (beside - 3), v * (above - 3)]));
    const spots = [[beside, 0], [-beside, 0], [0, -above], [0, above], ...corners]
      .map(([dx, dy]) => ({ text, dx, dy, box: boxAround([x + dx, y + dy], width + 2, HEIGHT) }))
      .filter(
        ({ box }) =>
          isOnStage([box.left, box.top]) && isOnStage([box.right, box.bottom]) && names.isFree(box),
      );
    const spot = spots.find(({ box }) => dots.isFree(box)) ?? (urgency(row) ? spots[0] : null);
    if (!spot) continue;
    names.take(spot.box);
    labels.set(row, spot);
    if ((letters += text.length) >= (stage.width * stage.height) / AREA_PER_LETTER) break;
  }
}

export function paintLabel(context, row) {
  const label = labels.get(row);
  if (!label) return;
  const { x, y, width } = markOf(row);
  const clearance = Math.max(width / 2 - 6, 0); // dimension assist makes dots grow
  const isStrong = isRaised(row) || row === map.chosen || map.frame.taught.includes(row);
  Object.assign(context, { font: font(isStrong ? 600 : 400), textAlign: "center", textBaseline: "middle" });
  write(
    context,
    label.text,
    x + label.dx + Math.sign(label.dx) * clearance,
    y + label.dy + Math.sign(label.dy) * clearance,
    isStrong ? ink.text : ink.muted,
  );
}
