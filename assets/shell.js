// What every page has: the header's buttons, and those that act on a whole map.
import "./home/adding.js";
import "./home/cards.js";

/** The address, for app/pages/shell.py. */
export const start = () => location.pathname + location.search;

/** Several maps may be open at once, and the browser's tabs should tell them apart. */
export function entitle() {
  requestAnimationFrame(() => (document.title = document.querySelector("h1")?.textContent ?? document.title));
}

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
