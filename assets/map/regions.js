// Named groups as soft, labelled regions round their members.
import { isOnStage, stage } from "../stage/camera.js";
import { boxAround, convexHull, distance, distanceTo } from "../stage/geometry.js";
import { font, shortened, tag } from "../stage/ink.js";
import { pixelsOf } from "./camera.js";
import { showsPictures } from "./marks.js";
import { map } from "./state.js";

const STRAY = 3; // a member this many times the usual distance from the middle does not stretch the region

const padding = () => (showsPictures() ? map.size * 0.62 + 6 : 24);
const median = (values) => [...values].sort((a, b) => a - b)[(values.length - 1) >> 1];

/** A member that is dragged off alone leaves its region behind; a whole group takes it along. */
function regions() {
  return map.frame.groups.map(({ name, colour, rows }) => {
    const unmoved = rows.filter((row) => map.foreground.get(row)?.x === undefined);
    const points = (unmoved.length ? unmoved : rows).map(pixelsOf);
    const middle = [0, 1].map((axis) => median(points.map((point) => point[axis])));
    const reach = Math.max(STRAY * median(points.map((point) => distance(point, middle))), 3 * padding());
    const hull = convexHull(points.filter((point) => distance(point, middle) <= reach));
    return { name, colour, rows, hull, middle };
  });
}

/** The name of the group whose region holds `point`, or null. One that is itself being `carried` does not count. */
export function groupAt(point, carried) {
  const stays = ({ rows }) => rows.some((row) => !carried.has(row));
  const holding = regions().filter((region) => stays(region) && distanceTo(region.hull, point) <= padding());
  return holding.sort((a, b) => distance(a.middle, point) - distance(b.middle, point))[0]?.name ?? null;
}

export function paintRegions(context) {
  const radius = padding();
  for (const { name, colour, hull } of regions()) {
    context.beginPath();
    hull.forEach((point, index) => {
      const normal = (a, b) => Math.atan2(b[1] - a[1], b[0] - a[0]) - Math.PI / 2;
      const [from, to] = [normal(hull.at(index - 1), point), normal(point, hull[(index + 1) % hull.length])];
      context.arc(
        ...point,
        radius,
        from,
        hull.every((other) => distance(other, point) === 0) ? from + 2 * Math.PI : to,
      );
    });
    context.closePath();
    const isTarget = name === map.joining;
    Object.assign(context, { fillStyle: colour, strokeStyle: colour, lineWidth: isTarget ? 2.5 : 1 });
    Object.assign(context, { globalAlpha: isTarget ? 0.26 : 0.12 }).fill();
    Object.assign(context, { globalAlpha: isTarget ? 1 : 0.45 }).stroke();
    context.globalAlpha = 1;
  }
}

/** Each region's name, and the box that it takes above the region. */
export function regionTags(context) {
  context.font = font(600);
  const tags = [];
  for (const { name, colour, hull } of regions()) {
    if (!hull.some((point) => isOnStage(point, padding()))) continue;
    const text = shortened(name);
    const width = context.measureText(text).width + 16;
    const [x, top] = hull.reduce((highest, point) => (point[1] < highest[1] ? point : highest));
    const centre = [
      Math.min(Math.max(x, width / 2 + 4), stage.width - width / 2 - 4),
      Math.max(top - padding(), 14),
    ];
    const clashes = ({ centre: [otherX, otherY], box }) =>
      Math.abs(otherY - centre[1]) < 22 && Math.abs(otherX - centre[0]) < (width + box.right - box.left) / 2;
    while (tags.some(clashes)) centre[1] += 23;
    tags.push({ text, colour, centre, box: boxAround(centre, width, 21) });
  }
  return tags;
}

export function paintRegionTags(context) {
  for (const { text, colour, centre } of regionTags(context)) tag(context, text, ...centre, colour);
}
