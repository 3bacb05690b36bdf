// All that the Galaxy page knows.
//
// Events: `frame` when a new one comes; `chosen`, `hover`, `browsed`, `lit` and `lasso` when those change.
import { NONE } from "../stage/packed.js";

export const sky = {
  scene: null, // see components/galaxy/sky.py
  frame: null,
  pictures: null, // { at, goal, constructors, galaxies }; `at` glides towards `goal`
  words: null, // likewise, and { names, sizes, order }
  starByName: new Map(),
  chosen: null, // { kind: "word", value: name } or { kind: "picture", value: row }
  hovered: null, // likewise, or { kind: "galaxy", value: number }
  browsed: null, // { kind: "query" | "galaxy" | "lasso", value }
  lit: null, // the rows of `browsed`, the best first
  lasso: null, // the outline being drawn, in pixels
  busy: false,
};

export const isSame = (one, other) => one?.kind === other?.kind && one?.value === other?.value;

export const thumbnailUrl = (row) => sky.scene.thumbnailUrl.replace("{row}", row);

export const rowsWhere = (test) => [...sky.scene.ids.keys()].filter(test);

/** The star of a chosen or hovered thing, if it is a word. */
export const starOf = (thing) => (thing?.kind === "word" ? (sky.starByName.get(thing.value) ?? NONE) : NONE);
