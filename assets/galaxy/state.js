// All that the Galaxy page knows. Parts change it, and say so with `emit`.

export const NONE = -1;

export const sky = {
  scene: null, // see components/galaxy/sky.py
  frame: null,
  pictures: null, // { at, goal, constructors, galaxies }; `at` glides towards `goal`
  words: null, // likewise, and { names, sizes, order }
  starOf: new Map(), // by name
  chosen: null, // { kind: "word", value: name } or { kind: "picture", value: row }
  hovered: null, // likewise, or { kind: "galaxy", value: number }
  browsed: null, // { kind: "query" | "galaxy" | "lasso", value }
  lit: null, // the rows of `browsed`, the best first
  lasso: null, // the outline being drawn, in pixels
  busy: false,
};

const news = new EventTarget();

export const emit = (name) => news.dispatchEvent(new Event(name));

export function on(names, listener) {
  for (const name of names.split(" ")) news.addEventListener(name, () => listener());
}

export const pointOf = (points, index) => [points[2 * index], points[2 * index + 1]];

export const isSame = (one, other) => one?.kind === other?.kind && one?.value === other?.value;

export const rowsWhere = (test) => [...sky.scene.ids.keys()].filter(test);

/** The star of a chosen or hovered thing, if it is a word. */
export const starOf = (thing) => (thing?.kind === "word" ? (sky.starOf.get(thing.value) ?? NONE) : NONE);
