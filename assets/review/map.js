// @ts-check
// The filter and the loupe on the Map page.
import { element } from "../dom.js";
import { map as state } from "../map/state.js";
import { emit, on } from "../stage/events.js";
import { Filter } from "./filter.js";

const map = /** @type {any} */ (state);

export function listen() {
  /** @type {Filter | undefined} */
  let filter;
  async function apply() {
    filter ??= new Filter(map.scene.key, apply, () => map.frame.step);
    const passes = await filter.count();
    if (passes === undefined || (!passes && !map.passes)) return;
    Object.assign(map, { passes, filter: filter.text });
    emit("look");
    emit("filter");
  }
  on("frame", apply);
}

/** The picture of a row, large enough to judge; none for an item that has no picture. @param {number} row */
export function loupe(row) {
  const own = map.scene.thumbnails && map.scene.isPictured?.[row] !== false;
  const src = map.scene.pictureUrls?.[row] ?? (own ? map.scene.subjectUrl.replace("{row}", row) : null);
  return src ? [element("img", { src, alt: "", className: "loupe", referrerPolicy: "no-referrer" })] : [];
}
