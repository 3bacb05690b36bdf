// Three canvases: regions, background and foreground. A drag or a hover repaints only the few items in front.
import { byId } from "../dom.js";
import { boxOf } from "../stage/camera.js";
import { cleared } from "../stage/canvas.js";
import { on } from "../stage/events.js";
import { ink } from "../stage/ink.js";
import { NONE } from "../stage/packed.js";
import { paintTrend } from "./assist.js";
import { paintDust } from "./dust.js";
import { labels, paintLabel, placeLabels } from "./labels.js";
import { paintLines } from "./lines.js";
import { inView, isDusty, isPictured, isRaised, paintMark, pictured, raised, survey } from "./marks.js";
import { paintRegions, paintRegionTags, regionTags } from "./regions.js";
import { map } from "./state.js";

const MAX_RINGED = 1000;

let due = null; // "front" or "all"

on("look loaded frame foreground selection", () => schedule("all"));
on("hover drag", () => schedule(due ?? "front"));

export const isPainted = () => due === null;

function schedule(what) {
  if (!map.frame) return;
  if (!due) requestAnimationFrame(paint);
  due = what;
}

function paint() {
  const all = due === "all";
  due = null;
  if (all) paintBack(cleared("back"));
  if (all || map.frame.groups.length) paintRegions(cleared("ground"));
  paintFront(cleared("front"));
}

function paintBack(context) {
  survey();
  placeLabels(context, [...furniture(), ...regionTags(context).map(({ box }) => box)]);
  byId("stage").classList.toggle("dimmed", (map.foreground.size > 0 || map.found !== null) && !map.assist);
  if (isDusty()) paintDust(context, inView);
  const taught = new Set(map.frame.taught); // painted last, so that the user's own examples stay in sight
  const rows = (isDusty() ? standingOut() : inView).filter((row) => !isRaised(row));
  paintItems(context, [...rows.filter((row) => !taught.has(row)), ...rows.filter((row) => taught.has(row))]);
}

/** Those that are more than a speck even in a crowd. */
function standingOut() {
  const { taught, sampled, added } = map.frame;
  return [
    ...new Set([...(pictured ?? []), ...labels.keys(), ...taught, ...sampled, ...added.slice(0, MAX_RINGED)]),
  ];
}

/** The boxes of the tools, legend and credit that float over the map. */
const furniture = () =>
  [...byId("stage").querySelectorAll(".map-tools, .legend, .colorbar, .credit")].map(boxOf);

function paintFront(context) {
  paintLines(context);
  const noticed = new Set([map.chosen, map.hovered, map.dragged].filter((row) => row !== NONE));
  const isHorde = raised.length > MAX_RINGED;
  if (isHorde) paintDust(context, raised, ink.selected);
  const rows = isHorde ? raised.filter((row) => pictured?.has(row)) : raised;
  paintItems(context, [...rows.filter((row) => !noticed.has(row)), ...noticed]);
  paintRegionTags(context);
  paintTrend(context);
}

function paintItems(context, rows) {
  const { dots = [], pictures = [] } = Object.groupBy(rows, (row) => (isPictured(row) ? "pictures" : "dots"));
  for (const row of [...dots, ...pictures]) paintMark(context, row);
  for (const row of rows) paintLabel(context, row);
}
