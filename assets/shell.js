// What every page has: the header's buttons, and those that act on a whole map.
import { isDashWaiting } from "./dom.js";
import "./home/adding.js";
import "./home/cards.js";
import "./source/changes.js";
import "./source/locating.js";
import "./source/reading.js";
import "./team/asking.js";
import "./team/questions.js";

/** The address, for app/pages/shell.py. */
export const start = () => location.pathname + location.search;

/** Dash drops an answer that a newer request overtakes, so on a slow line a plain clock would never get one. */
export const tickWhenIdle = (ticks) => (isDashWaiting() ? window.dash_clientside.no_update : ticks);

/** Several maps may be open at once, and the browser's tabs should tell them apart. */
export function entitle() {
  setTimeout(() => (document.title = document.querySelector("h1")?.textContent ?? document.title));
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
