// The items that the next update will learn from, and where they were dropped. They outlast a reload.
import { emit } from "../stage/events.js";
import { glide } from "../stage/motion.js";
import { pointOf } from "../stage/packed.js";
import { map } from "./state.js";

const RETURN_MS = 300;

let undone = []; // earlier foregrounds, each with the step that was on show, for Undo
let redone = [];
let sent = null; // the foreground that is being learned from

const present = () => ({ step: map.frame.step, foreground: new Map(map.foreground) });

// A drag from before the step on show waits until that step has been undone.
export const canUndoDrag = () => undone.at(-1)?.step === map.frame.step;
export const canRedoDrag = () => redone.at(-1)?.step === map.frame.step;

/** Mark the start of one change that Undo can take back. */
export function begin() {
  undone.push(present());
  redone = [];
}

export function include(rows) {
  begin();
  for (const row of rows) if (!map.foreground.has(row)) map.foreground.set(row, {});
  commit();
}

/** Put the last round's items back where they were dropped. */
export function repeatDrops() {
  begin();
  map.frame.drops.forEach(([x, y], index) => map.foreground.set(map.frame.taught[index], { x, y }));
  commit();
}

export function exclude(rows) {
  if (!rows.length) return;
  begin();
  for (const row of rows) map.foreground.delete(row);
  commit();
}

export const toggle = (row) => (map.foreground.has(row) ? exclude : include)([row]);
export const clear = () => exclude([...map.foreground.keys()]);

/** Put an item somewhere at once. `commit` ends the drag. */
export function move(row, x, y, group = null) {
  map.foreground.set(row, { x, y, group });
  for (const positions of [map.at, map.goal]) positions.set([x, y], 2 * row);
}

export function undoDrag() {
  redone.push(present());
  map.foreground = undone.pop().foreground;
  commit();
}

export function redoDrag() {
  undone.push(present());
  map.foreground = redone.pop().foreground;
  commit();
}

export function commit(milliseconds = RETURN_MS) {
  map.goal = map.home.slice();
  for (const [row, { x, y }] of map.foreground) if (x !== undefined) map.goal.set([x, y], 2 * row);
  const entries = [...map.foreground].map(([row, drop]) => [map.scene.ids[row], drop]);
  sessionStorage.setItem(storageKey(), JSON.stringify({ lesson: map.frame.lesson.number, entries }));
  glide([map], milliseconds);
  emit("foreground");
}

/** The arguments of `Exploration.teach`. */
export function feedback() {
  sent = new Map(map.foreground);
  const named = [...sent].map(([row, { group }]) => ({
    id: map.scene.ids[row],
    point: pointOf(map.goal, row),
    group,
  }));
  const stillExists = (group) => map.frame.groups.some(({ name }) => name === group);
  return {
    moves: Object.fromEntries(named.map(({ id, point }) => [id, point])),
    groups: Object.fromEntries(
      named.filter(({ group }) => stillExists(group)).map(({ id, group }) => [id, group]),
    ),
  };
}

export function forgetSent() {
  sent = null;
}

/** A new model uses up the drags that it learned from. Those made while it was learning are kept. */
export function afterLesson() {
  if (map.frame.lesson.action === "weigh") return; // a slider learns nothing from them
  const isNewer = ([row, drop]) => sent !== null && sent.get(row) !== drop;
  map.foreground = new Map([...map.foreground].filter(isNewer));
  [undone, redone] = [[], []];
}

export function restore() {
  const { lesson, entries = [] } = JSON.parse(sessionStorage.getItem(storageKey())) ?? {};
  const known = entries.filter(([id]) => lesson === map.frame.lesson.number && map.rowOf.has(id));
  map.foreground = new Map(known.map(([id, drop]) => [map.rowOf.get(id), drop]));
  [undone, redone] = [[], []];
}

const storageKey = () => `steermap-foreground-${map.scene.key}`;
