// What every page has: the header's buttons, and those that act on a whole map.
import "./home/adding.js";
import "./home/cards.js";

/** The address, for app/pages/shell.py. */
export const start = () => location.pathname + location.search;

let isReloading = false;

export function reloadOnce() {
  if (!isReloading) location.reload();
  isReloading = true;
}

// A page that Back brings out of the browser's memory may list maps that have since changed.
addEventListener(
  "pageshow",
  ({ persisted }) => persisted && document.querySelector(".home") && location.reload(),
);
