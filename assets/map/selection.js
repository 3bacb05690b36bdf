// Which items are pointed at, chosen or lassoed. None of this teaches anything.
import { setProps } from "../dom.js";
import { emit } from "../stage/events.js";
import { NONE } from "../stage/packed.js";
import { openTab } from "../stage/tabs.js";
import { map } from "./state.js";

export function hover(row) {
  if (row === map.hovered) return;
  map.hovered = row;
  emit("hover");
}

export function choose(row) {
  if (row === map.chosen) return;
  map.chosen = row;
  setProps("chosen", { data: row === NONE ? null : map.scene.ids[row] });
  emit("selection");
}

export function lasso(rows) {
  if (!rows.length && !map.lassoed.size) return;
  map.lassoed = new Set(rows);
  setProps("lassoed", { data: lassoedIds() });
  if (rows.length) openTab("groups");
  emit("selection");
}

export const lassoedIds = () => [...map.lassoed].map((row) => map.scene.ids[row]);
