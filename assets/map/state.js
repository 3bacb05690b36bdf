// What the map knows. Items are rows; positions are flat arrays of x, y in map units.
//
// Events: `scene` and `frame` when new ones come; `foreground`, `selection` and `hover` when those change;
// `drag` when only foreground items have moved.
import { NONE } from "../stage/packed.js";

export const map = {
  scene: null, // the items (components/scene.py)
  frame: null, // the step on show
  rowOf: new Map(),
  home: new Float32Array(), // where the step shows each item
  goal: new Float32Array(), // the same, with the user's drags
  at: new Float32Array(), // where each is drawn just now, on its way to the goal
  colours: null, // an index into the frame's palette, by row
  hiddenColours: new Set(),
  passes: null,
  filter: "",
  foreground: new Map(), // row -> { x, y, group } once dragged, or {} if it counts where it is
  lassoed: new Set(),
  found: null, // the rows that match Find
  hovered: NONE,
  chosen: NONE,
  dragged: NONE,
  beneath: NONE, // the item that the last drop landed on
  joining: null, // the group that a drop here would join
  assist: null, // the feature that sizes the items
  learner: null,
  show: "pictures",
  method: "backprop",
  size: 64,
  fansOut: true,
  busy: false,
  isFollowing: true, // false while the user has chosen to look at an earlier step
  isCatchingUp: false, // whether the next frame only brings other people's labels
};

export const count = () => map.home.length / 2;
export const titleOf = (row) => map.scene.titles?.[row] ?? map.scene.ids[row];
export const isVisible = (row) =>
  (!map.hiddenColours.has(map.colours?.[row]) && map.passes?.[row] !== 0) || map.foreground.has(row);
