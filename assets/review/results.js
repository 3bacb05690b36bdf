// @ts-check
// The filter on the Results page, which the server draws.
import { setProps } from "../dom.js";
import { Filter } from "./filter.js";

/** Gives the filter as it was left. @param {string} key */
export function start(key) {
  const filter = new Filter(key, () => {
    setProps("results-filter", { data: filter.text });
    filter.count();
  });
  filter.count();
  return filter.text;
}
