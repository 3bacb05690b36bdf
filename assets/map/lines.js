// Distance lines (Wang et al. 2021, section 3.1): from the item in hand to the rest of the foreground.
import { distance } from "../stage/geometry.js";
import { arrowhead, ink } from "../stage/ink.js";
import { NONE, pointOf } from "../stage/packed.js";
import { pixelsOf } from "./camera.js";
import { markOf } from "./marks.js";
import { map } from "./state.js";

const MAX_LINES = 60;
const NOTABLE = 1.15; // a distance that changed by less than this factor gets no arrowheads
const FULL_COLOUR = 3; // the factor at which the colour scale ends

/** Each line's far end, and by how much its pair stretched relative to the others (eq. 3-5). */
export function distanceLines() {
  const from = map.dragged === NONE ? map.hovered : map.dragged;
  if (!map.foreground.has(from)) return [];
  const others = [...map.foreground.keys()].filter((row) => row !== from).slice(-MAX_LINES);
  const span = (positions, a, b) => distance(pointOf(positions, a), pointOf(positions, b));
  const ratio = (a, b) => Math.max(span(map.at, a, b), 1e-3) / Math.max(span(map.home, a, b), 1e-3);
  const rows = [from, ...others];
  const ratios = rows.flatMap((a, index) => rows.slice(index + 1).map((b) => ratio(a, b)));
  // When all pairs went the same way, the learner compares them with the background, which did not change.
  const sameWay = ratios.every((each) => each <= 1.001) || ratios.every((each) => each >= 0.999);
  const typical = sameWay ? 1 : ratios.reduce((sum, each) => sum + each) / ratios.length;
  return others.map((to) => ({ from, to, stretch: ratio(from, to) / typical }));
}

export function paintLines(context) {
  for (const { from, to, stretch } of distanceLines()) {
    const [start, end] = [edge(from, to), edge(to, from)];
    const [a, b] = [pixelsOf(from), pixelsOf(to)];
    const angle = Math.atan2(b[1] - a[1], b[0] - a[0]);
    if ((end[0] - start[0]) * (b[0] - a[0]) + (end[1] - start[1]) * (b[1] - a[1]) <= 0) continue; // they touch
    const level = Math.min(Math.abs(Math.log(stretch) / Math.log(FULL_COLOUR)), 1);
    const colour = `color-mix(in oklab, ${stretch < 1 ? ink.closer : ink.farther} ${100 * level}%, ${ink.same})`;
    context.beginPath();
    context.moveTo(...start);
    context.lineTo(...end);
    Object.assign(context, { strokeStyle: colour, fillStyle: colour, lineWidth: 2.25 }).stroke();
    if (stretch > 1 / NOTABLE && stretch < NOTABLE) continue;
    const inset = stretch < 1 ? Math.min(12, distance(start, end) / 2) : -2;
    for (const [[x, y], inward] of [
      [start, angle],
      [end, angle + Math.PI],
    ]) {
      const heading = stretch < 1 ? inward : inward + Math.PI;
      arrowhead(context, x + inset * Math.cos(inward), y + inset * Math.sin(inward), heading, 13);
    }
  }
}

/** Where the line to `other` leaves the item's mark. */
function edge(row, other) {
  const { x, y, width, height } = markOf(row);
  const [toX, toY] = pixelsOf(other);
  const reach = Math.min((width / 2 + 9) / Math.abs(toX - x), (height / 2 + 9) / Math.abs(toY - y), 1);
  return [x + (toX - x) * reach, y + (toY - y) * reach];
}
