// The items that the next update will learn from, and where they were dropped. They outlast a reload.
import { emit } from "../stage/events.js";
import { glide } from "../stage/motion.js";
import { pointOf } from "../stage/packed.js";
import { map } from "./state.js";

const RETURN_MS = 300;
const LABELLING = ["auto", "contrastive"]; // the learners that make groups of their examples
const MAX_STORED = 5000; // a browser stores a few megabytes, and no round takes so many

let undone = []; // earlier foregrounds, each with the step that was on show, for Undo
let redone = [];
const setAside = new Map(); // by lesson, the foreground that it had when the page left it
const usedUp = new Map(); // by lesson, the foreground from which the next one was learned
let sent = null; // the foreground that is being learned from

const present = () => ({ step: map.frame.step, foreground: new Map(map.foreground) });

// A drag from before the step on show waits until that step has been undone.
export const canUndoDrag = () => undone.at(-1)?.step === map.frame.step;
export const canRedoDrag = () => redone.at(-1)?.step === map.frame.step;

export const hasDrags = () => [...map.foreground.values()].some(({ x }) => x !== undefined);

/** Mark the start of one change that Undo can take back. */
export function begin() {
  undone.push(present());
  redone = [];
}

/** Whether an item is an example. One that was only clicked is not, for a learner that would give it a label. */
export const counts = (row) =>
  map.foreground.has(row) && !(map.foreground.get(row).isClicked && LABELLING.includes(map.learner));

export function include(rows, how = {}) {
  begin();
  for (const row of rows) if (map.foreground.get(row)?.x === undefined) map.foreground.set(row, { ...how });
  commit();
}

/** Put the last round's items back where they were dropped. */
export function repeatDrops() {
  begin();
  map.frame.drops.forEach(([x, y], index) => map.foreground.set(map.frame.taught[index], { x, y }));
  commit();
}

export const canBringBack = () => usedUp.has(map.frame.lesson.number);

/** Put back the drags of a round that has been undone. */
export function bringBack() {
  begin();
  map.foreground = new Map(usedUp.get(map.frame.lesson.number));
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
  if (entries.length > MAX_STORED) sessionStorage.removeItem(storageKey());
  else sessionStorage.setItem(storageKey(), JSON.stringify({ lesson: map.frame.lesson.number, entries }));
  glide([map], milliseconds);
  emit("foreground");
}

/** The arguments of `Exploration.teach`. Items that were only clicked count beside drags, but teach nothing alone. */
export function feedback() {
  sent = new Map(map.foreground);
  const named = (hasDrags() ? [...sent] : []).filter(([row]) => counts(row)).map(([row, { group }]) => ({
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

/** The page has left the lesson of that number. Drags that nothing has learned from come back with it. */
export function afterLesson(left) {
  const { number, action } = map.frame.lesson;
  if (sent) {
    // A new model uses up the drags that it learned from. Those made while it was learning are kept.
    map.foreground = new Map([...map.foreground].filter(([row, drop]) => sent.get(row) !== drop));
    [undone, redone] = [[], []];
    setAside.clear();
    usedUp.set(left, sent);
    return;
  }
  setAside.set(left, map.foreground);
  map.foreground = new Map(setAside.get(number) ?? (action === "weigh" ? map.foreground : []));
}

export function restore() {
  const { lesson, entries = [] } = JSON.parse(sessionStorage.getItem(storageKey())) ?? {};
  const known = entries.filter(([id]) => lesson === map.frame.lesson.number && map.rowOf.has(id));
  map.foreground = new Map(known.map(([id, drop]) => [map.rowOf.get(id), drop]));
  [undone, redone] = [[], []];
  setAside.clear();
  usedUp.clear();
}

const storageKey = () => `steermap-foreground-${map.scene.key}`;
