// What the map knows. Items are rows; positions are flat arrays of x, y in map units.

export const NONE = -1;

export const map = {
  scene: null, // the items (components/scene.py)
  frame: null, // the step on show
  rowOf: new Map(),
  home: new Float32Array(), // where the step shows each item
  goal: new Float32Array(), // the same, with the user's drags
  at: new Float32Array(), // where each is drawn just now, on its way to the goal
  colours: null, // an index into the frame's palette, by row
  hiddenColours: new Set(),
  foreground: new Map(), // row -> { x, y, group } once dragged, or {} if it counts where it is
  lassoed: new Set(),
  found: null, // the rows that match Find
  hovered: NONE,
  chosen: NONE,
  dragged: NONE,
  joining: null, // the group that a drop here would join
  assist: null, // the feature that sizes the items
  learner: null,
  show: "pictures",
  method: "backprop",
  size: 64,
  fansOut: true,
  busy: false,
};

export const count = () => map.home.length / 2;
export const titleOf = (row) => map.scene.titles?.[row] ?? map.scene.ids[row];
export const pointOf = (positions, row) => [positions[2 * row], positions[2 * row + 1]];
export const isVisible = (row) => !map.hiddenColours.has(map.colours?.[row]) || map.foreground.has(row);

// scene, frame: new ones came. foreground, selection, hover, busy, tool: those changed.
// travel: the camera has a new destination. drag: only foreground items moved.
// look: anything else that calls for painting afresh.
const events = new EventTarget();

export const emit = (name) => events.dispatchEvent(new Event(name));

export function on(names, listener) {
  for (const name of names.split(" ")) events.addEventListener(name, () => listener());
}
