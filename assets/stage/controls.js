// The tools that float over a stage, and the keyboard.
import { byId, delegate } from "../dom.js";
import { pixelOf } from "./camera.js";
import { emit } from "./events.js";

const ZOOM_STEP = 1.6;
const STRIDE = 80;
const ARROWS = { arrowleft: [-1, 0], arrowright: [1, 0], arrowup: [0, 1], arrowdown: [0, -1] };
const MENUS = "details[open]:has(> .popup)";

export const tool = () => byId("stage").dataset.mode ?? "pan";

/** "pan" or "lasso"; without a name, the other one. */
export function useTool(name = tool() === "pan" ? "lasso" : "pan") {
  byId("stage").dataset.mode = name;
  for (const each of ["pan", "lasso"]) {
    byId("stage").querySelector(`[data-tool=${each}]`).ariaPressed = each === name;
  }
  emit("tool");
}

/** Calls `zoom` with a factor and a pixel whenever the wheel turns over the stage, unless it `isIgnored`. */
export function onWheel(zoom, isIgnored) {
  const wheeled = (event) => {
    if (isIgnored(event)) return;
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
    zoom(Math.exp(-pixels * (event.ctrlKey ? 0.01 : 0.002)), pixelOf(event)); // a trackpad's pinch has ctrlKey
  };
  byId("stage").addEventListener("wheel", wheeled, { passive: false });
}

/** The pixels by which an arrow key pans, when the page has no other use for it. */
export const strideOf = ([right, up]) => [-right * STRIDE, up * STRIDE];

/**
 * Wires what every stage has to the page's own `zoom(factor)`, `fit()`, `escape()` and `arrow([right, up], event)`.
 * `keys` are the page's other shortcuts, by lower-case key. Nothing is done unless `isReady()`.
 */
export function listen({ zoom, fit, escape, arrow, keys, isReady = () => true }) {
  const tools = {
    pan: () => useTool("pan"),
    lasso: () => useTool("lasso"),
    in: () => zoom(ZOOM_STEP),
    out: () => zoom(1 / ZOOM_STEP),
    fit: () => fit(),
  };
  const plain = {
    ...keys,
    ...Object.fromEntries(Object.entries(ARROWS).map(([key, way]) => [key, (event) => arrow(way, event)])),
    escape: () => closeMenu() || escape(),
    l: () => useTool(),
    "+": tools.in,
    "=": tools.in,
    "-": tools.out,
    0: tools.fit,
  };
  const commands = {
    z: ({ shiftKey }) => byId(shiftKey ? "redo" : "undo").click(),
    y: () => byId("redo").click(),
    enter: keys.enter,
  };

  delegate("click", "[data-tool]", ({ dataset }) => isReady() && tools[dataset.tool]());
  addEventListener("keydown", (event) => {
    const isCommand = event.ctrlKey || event.metaKey;
    const action = (isCommand ? commands : plain)[event.key?.toLowerCase()];
    if (!action || !isReady() || event.altKey || event.defaultPrevented || isTaken(event, isCommand)) return;
    event.preventDefault();
    action(event);
  });
  addEventListener("pointerdown", closeOtherMenus, true);
  addEventListener("focusin", (event) => event.target.matches(":focus-visible") && closeOtherMenus(event));
  useTool("pan");
}

/** Whether the control that has the focus needs this key for itself. */
function isTaken({ target, key }, isCommand) {
  const within = (selector) => target.closest?.(selector);
  if (within("input:not([type=range], [type=checkbox], [type=radio]), textarea, dialog")) return true;
  if (isCommand) return false;
  if (within("select") && key !== "Escape") return true;
  return /^(Enter|Arrow)/.test(key) && within("button, a, summary, input, aside, .ag-root-wrapper");
}

/** Whether one was open. Bootstrap's menus close by themselves. */
function closeMenu() {
  const menu = document.querySelector(MENUS);
  if (menu?.contains(document.activeElement)) menu.querySelector("summary").focus();
  if (menu) menu.open = false;
  return Boolean(menu ?? document.querySelector(".dropdown-menu.show"));
}

function closeOtherMenus({ target }) {
  for (const menu of document.querySelectorAll(MENUS)) menu.open = menu.contains(target);
}
