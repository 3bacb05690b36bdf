// Decides what there is room for at this zoom: names of galaxies, then words, then thumbnails. None overlap.
import { isOnStage, stage } from "../stage/camera.js";
import { boxAround, distance, Space } from "../stage/geometry.js";
import { font, shortened } from "../stage/ink.js";
import { boundsOf, NONE } from "../stage/packed.js";
import { pictureAt, spacing, starAt, zoomLevel } from "./camera.js";
import { sky, starOf } from "./state.js";

const LEAST_SYSTEM = 22; // pixels that a word's pictures must span for the word to be shown
const CHILDREN_FROM = { zoom: 1.7, spacing: 24 }; // either brings out the words that have a constructor
const THUMBNAILS_FROM = 15; // pixels between pictures
const FEW_PICTURES = 300; // so few are better all shown small than some shown large
const BEST_MATCHES = 14; // of a query; these are thumbnails at any zoom
const TOOLS = { left: 0, top: 0, right: 54, bottom: 196 };
const STEPS = [
  [0, 0],
  [0.3, 0],
  [-0.3, 0],
  [0, 0.3],
  [0, -0.3],
  [0.3, 0.3],
  [-0.3, -0.3],
  [0.3, -0.3],
  [-0.3, 0.3],
];

export const shown = { titles: [], labels: [], thumbnails: [], places: [] };

export function arrange(context) {
  const space = new Space();
  const claim = (box) => {
    const isFree =
      box.left >= 0 &&
      box.top >= 0 &&
      box.right <= stage.width &&
      box.bottom <= stage.height &&
      space.isFree(box);
    if (isFree) space.take(box);
    return isFree;
  };
  const widthOf = (text, style) => Object.assign(context, { font: style }).measureText(text).width;
  space.take(TOOLS);
  shown.places = sky.scene.ids.map((_, row) => pictureAt(row));
  shown.titles = titles(claim, widthOf);
  shown.labels = labels(claim, widthOf);
  shown.thumbnails = thumbnails(space);
}

/** Whatever is under a pixel. */
export function thingAt([x, y]) {
  const holds = ({ box }) => x >= box.left && x <= box.right && y >= box.top && y <= box.bottom;
  const marked = [...shown.titles, ...shown.labels, ...shown.thumbnails].find(holds);
  if (marked) return marked.thing;
  let [nearest, reach] = [null, 7];
  shown.places.forEach((place, row) => {
    if (distance(place, [x, y]) < reach)
      [nearest, reach] = [{ kind: "picture", value: row }, distance(place, [x, y])];
  });
  return nearest;
}

function titles(claim, widthOf) {
  return sky.frame.regions.flatMap((region) => {
    const [xs, ys] = boundsOf(region.rows.flatMap((row) => shown.places[row]));
    const [text, style, air] = [region.name.toUpperCase(), font(650, 11.5), 14 + spacing() * 0.55];
    const width = widthOf(text, style) + text.length + 8;
    const box = [ys.low - air, ys.high + air]
      .map((y) => boxAround([(xs.low + xs.high) / 2, y], width, 20))
      .find(claim);
    return box
      ? [{ thing: { kind: "galaxy", value: region.number }, text, style, box, number: region.number }]
      : [];
  });
}

function labels(claim, widthOf) {
  const { names, sizes, order, constructors, galaxies } = sky.words;
  const chosen =
    sky.chosen?.kind === "picture" ? sky.pictures.constructors[sky.chosen.value] : starOf(sky.chosen);
  const pinned = [chosen, constructors[chosen] ?? NONE].filter((star) => star !== NONE);
  const hasChildren = zoomLevel() >= CHILDREN_FROM.zoom || spacing() >= CHILDREN_FROM.spacing;
  const isDue = (star) =>
    spacing() * Math.sqrt(sizes[star] + 0.4) >= LEAST_SYSTEM && (hasChildren || constructors[star] === NONE);
  const growth = Math.min(Math.max(Math.log2(zoomLevel()), 0), 2.5);
  return [...new Set([...pinned, ...order.filter(isDue)])].flatMap((star) => {
    const [x, y] = starAt(star);
    if (!isOnStage([x, y])) return [];
    const importance = Math.sqrt(sizes[star] / Math.max(sizes[order[0]], 1));
    const size = Math.round(10 + 9 * importance + growth);
    const [style, radius] = [font(importance > 0.25 ? 600 : 500, size), size * 0.36];
    const text = shortened(names[star]);
    const half = widthOf(text, style) / 2 + 3;
    const below = { left: x - half, right: x + half, top: y - radius - 1, bottom: y + radius + size + 2 };
    const above = { ...below, top: y - radius - size - 3, bottom: y + radius + 1 };
    const box = [below, above].find(claim);
    const [thing, textTop] = [
      { kind: "word", value: names[star] },
      box === below ? y + radius + 1 : above.top,
    ];
    return box ? [{ thing, star, text, textTop, style, radius, x, y, box, number: galaxies[star] }] : [];
  });
}

function thumbnails(space) {
  const side = Math.min(Math.max(spacing() * 0.82, sky.scene.ids.length > FEW_PICTURES ? 38 : 26), 128);
  const best = sky.browsed?.kind === "query" ? BEST_MATCHES : 0;
  const rows =
    spacing() >= THUMBNAILS_FROM ? (sky.lit ?? sky.scene.ids.keys()) : (sky.lit ?? []).slice(0, best);
  const chosen = sky.chosen?.kind === "picture" ? [sky.chosen.value] : [];
  // Where there is room for nearly all, a crowded picture steps aside, or shrinks, rather than stay a dot.
  const tries =
    spacing() >= 0.9 * side
      ? [side, side * 0.75].flatMap((each) => STEPS.map((step) => [each, ...step]))
      : [[side, 0, 0]];
  const placed = [];
  for (const row of new Set([...chosen, ...rows])) {
    const [x, y] = shown.places[row];
    if (!isOnStage([x, y], side / 2)) continue;
    const box = tries
      .map(([each, right, down]) => boxAround([x + right * each, y + down * each], each + 2))
      .find((each) => space.isFree(each));
    if (!box) continue;
    space.take(box);
    placed.push({ thing: { kind: "picture", value: row }, row, box });
  }
  return placed;
}
