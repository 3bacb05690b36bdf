// One item on the map: a thumbnail or a dot, its rings, and whether the pointer is on it.
import { stage, toPixels, toUnits, view } from "../stage/camera.js";
import { on } from "../stage/events.js";
import { boxAround, distance, Space } from "../stage/geometry.js";
import { ink, tag } from "../stage/ink.js";
import { NONE, pointOf } from "../stage/packed.js";
import { pixelsOf } from "./camera.js";
import { tileOf } from "./sprites.js";
import { isVisible, map } from "./state.js";

export const CROWD = 450; // with more items than this in view, only a sample that does not overlap gets thumbnails
const DUST = 2000;
const CANDIDATES = 1200; // tried for that sample
export const MAX_TAGGED = 20; // new items; more get a dotted ring, as so many tags would bury the map
const REACH = 11; // pixels within which a dot can be grabbed

export let inView = [];
export let raised = []; // the rows that stand in front of the dimmed background
export let pictured = null; // the sample, or null for all
let marked = { taught: new Set(), sampled: new Set(), added: new Set() };

on("frame", () => {
  marked = Object.fromEntries(Object.keys(marked).map((name) => [name, new Set(map.frame[name])]));
});

export const showsPictures = () => map.show === "pictures" || map.show === "saliency";

export const isRaised = (row) =>
  map.foreground.has(row) || map.lassoed.has(row) || Boolean(map.found?.has(row));

/** Decide what is in view, and which of it is pictured. */
export function survey() {
  const [[left, top], [right, bottom]] = [
    toUnits([-map.size, -map.size]),
    toUnits([stage.width + map.size, stage.height + map.size]),
  ];
  const [at, hidesAny] = [map.at, map.hiddenColours.size > 0 || map.passes];
  inView = [];
  for (let row = 0; row < at.length / 2; row++) {
    const isInside =
      at[2 * row] >= left && at[2 * row] <= right && at[2 * row + 1] >= bottom && at[2 * row + 1] <= top;
    if (isInside && (!hidesAny || isVisible(row))) inView.push(row);
  }
  raised = [...new Set([...(map.found ?? []), ...map.lassoed, ...map.foreground.keys()])].filter(isVisible);
  pictured = showsPictures() && inView.length > CROWD ? spacedSample() : null;
}

function spacedSample() {
  const [space, sample] = [new Space(), new Set(raised.length <= CROWD / 4 ? raised : [])];
  const origin = { x: 0, y: 0, scale: view.scale };
  for (const row of [...raised.slice(0, CROWD), ...inView.slice(0, CANDIDATES)]) {
    // Judged where items are going, and from a fixed origin, so that the sample holds still in a glide or a pan.
    const box = boxAround(toPixels(pointOf(map.goal, row), origin), map.size + 5);
    if (!space.isFree(box)) continue;
    space.take(box);
    sample.add(row);
  }
  return sample;
}

/** Whether there are so many items in view that dots are mere specks. */
export const isDusty = () => inView.length > DUST;

const isNoticed = (row) => row === map.hovered || row === map.chosen || row === map.dragged;

export const isPictured = (row) =>
  showsPictures() && (pictured === null || pictured.has(row) || isNoticed(row));

export const dotRadius = (share) => 2.5 + 12.5 * Math.sqrt(share);

/** Where and how large an item is drawn. */
export function markOf(row) {
  const share = map.assist?.share(map.assist.values[row]);
  const tile = isPictured(row) ? tileOf(row) : null;
  const [x, y] = pixelsOf(row);
  if (!tile) {
    const plain = isDusty() ? 1.5 : inView.length > CROWD ? 3 : 5.5;
    const radius = share === undefined ? (isNoticed(row) ? 5.5 : plain) : (dotRadius(share) * plain) / 5.5;
    return { x, y, width: 2 * radius, height: 2 * radius, tile };
  }
  const growth = share === undefined ? (row === map.dragged ? 1.12 : 1) : 0.25 + 1.15 * share;
  const scale = (map.size * growth) / Math.max(tile.width, tile.height);
  return { x, y, width: tile.width * scale, height: tile.height * scale, tile };
}

/** Among overlapping items, the one whose centre is nearest; hovering then lifts it into sight. */
export function itemAt(point) {
  let best = { row: NONE, rank: Infinity };
  const [[pointX, pointY], near] = [toUnits(point), map.size / view.scale];
  for (const row of inView) {
    if (Math.abs(map.at[2 * row] - pointX) > near || Math.abs(map.at[2 * row + 1] - pointY) > near) continue;
    const away = distance(point, pixelsOf(row));
    const { x, y, width, height, tile } = markOf(row);
    const isOn = tile
      ? Math.abs(point[0] - x) <= width / 2 + 2 && Math.abs(point[1] - y) <= height / 2 + 2
      : away <= REACH;
    const rank = away + (tile ? 0 : map.size) + (map.foreground.has(row) || away < 3 ? 0 : 8);
    if (isOn && rank < best.rank) best = { row, rank };
  }
  return best.row;
}

/** The background item that a dropped one covers. In a crowd one always does, and it means nothing. */
export function itemBeneath(dropped) {
  if (inView.length > CROWD) return NONE;
  const [reach, away] = [
    Math.max(markOf(dropped).width / 3, REACH),
    (row) => distance(pixelsOf(row), pixelsOf(dropped)),
  ];
  const near = inView.filter((row) => !map.foreground.has(row) && away(row) <= reach);
  return near.sort((a, b) => away(a) - away(b))[0] ?? NONE;
}

export function paintMark(context, row) {
  const mark = markOf(row);
  const { x, y, width, height, tile } = mark;
  const colour = map.frame.colours?.palette[map.colours[row]];
  const rim = tile ? (colour ? 2.25 : 1) : 1;
  if (tile) {
    fill(context, mark, rim + 0.75, ink.paper);
    fill(context, mark, rim, colour ?? ink.edge);
    context.drawImage(tile, x - width / 2, y - height / 2, width, height);
  } else {
    fill(context, mark, rim, ink.paper);
    fill(context, mark, 0, colour ?? (map.foreground.has(row) ? ink.accent : ink.dot));
  }

  let gap = rim + 2;
  const ring = (stroke, lineWidth, dash = []) => {
    outline(context, mark, gap);
    Object.assign(context, { strokeStyle: stroke, lineWidth }).setLineDash(dash);
    context.stroke();
    context.setLineDash([]);
    gap += lineWidth + 1;
  };
  if (map.foreground.has(row)) ring(ink.accent, tile ? 3 : 2.5);
  else if (!map.foreground.size && marked.taught.has(row)) tile ? pin(context, mark) : ring(ink.accent, 1.5);
  else if (!map.foreground.size && marked.sampled.has(row)) ring(ink.accent, 1.75, [3, 2.5]);
  if (map.lassoed.has(row) || map.found?.has(row)) ring(ink.selected, 2);
  if (row === map.chosen || row === map.hovered) ring(row === map.chosen ? ink.text : ink.muted, 1.5);
  if (!marked.added.has(row) || width <= 6) return;
  if (marked.added.size > MAX_TAGGED) ring(ink.text, 1, [2, 2]);
  else tag(context, "new", x, y - height / 2 - (tile ? 1 : 10), ink.selected, 9);
}

/** The sign of a picture that the last round learned from. */
function pin(context, { x, y, width, height }) {
  const spot = { x: x + width / 2 - 1, y: y - height / 2 + 1, width: 10 };
  fill(context, spot, 1.75, ink.paper);
  fill(context, spot, 0, ink.accent);
}

function outline(context, { x, y, width, height, tile }, gap) {
  context.beginPath();
  if (tile)
    context.roundRect(x - width / 2 - gap, y - height / 2 - gap, width + 2 * gap, height + 2 * gap, 4 + gap);
  else context.arc(x, y, width / 2 + gap, 0, 2 * Math.PI);
}

function fill(context, mark, gap, colour) {
  outline(context, mark, gap);
  context.fillStyle = colour;
  context.fill();
}
