// The pointer on the sky: hover, click, pan, pinch, wheel and lasso.
import { byId } from "../dom.js";
import { pan, pixelOf } from "../stage/camera.js";
import { onWheel, tool } from "../stage/controls.js";
import { emit, on } from "../stage/events.js";
import { Fingers } from "../stage/fingers.js";
import { contains, distance } from "../stage/geometry.js";
import { NONE } from "../stage/packed.js";
import { shown, thingAt } from "./arrangement.js";
import { zoom } from "./camera.js";
import * as ring from "./ring.js";
import { browse, browseGalaxy, choose, hover } from "./selection.js";
import { isSame, rowsWhere, sky, starOf } from "./state.js";

const DWELL_MS = 200; // on a star before its ring opens, so that passing over one opens none
const SLOP = 4; // pixels that a click may move

const fingers = new Fingers();
let press = null; // { start, isDrag, isLasso }
let dwell = null;

function stopPointing() {
  clearTimeout(dwell);
  hover(null);
  ring.close();
}

on("travel", stopPointing);

const zoomAtOnce = (factor, pixel) => zoom(factor, pixel, 0);

function pressed(event) {
  if (!sky.frame || event.button !== 0) return;
  event.target.setPointerCapture(event.pointerId);
  fingers.press(event);
  const isLasso = fingers.count === 1 && (event.shiftKey || tool() === "lasso");
  press = { start: pixelOf(event), isDrag: fingers.count > 1, isLasso };
}

function moved(event) {
  const pixel = pixelOf(event);
  if (!fingers.has(event)) return pointAt(pixel, event.target);
  press.isDrag ||= distance(pixel, press.start) > SLOP;
  if (!press.isDrag) return;
  if (!press.isLasso) return fingers.move(event, pan, zoomAtOnce);
  (sky.lasso ??= [press.start]).push(pixel);
  stopPointing();
  emit("lasso");
}

function pointAt(pixel, target) {
  if (!sky.frame || ring.holds(pixel)) return;
  ring.close();
  if (target.tagName !== "CANVAS") return clearTimeout(dwell);
  const thing = thingAt(pixel);
  if (isSame(thing, sky.hovered)) return;
  clearTimeout(dwell);
  if (starOf(thing) !== NONE) dwell = setTimeout(() => ring.open(starOf(thing)), DWELL_MS);
  hover(thing);
}

function released(event) {
  if (!fingers.lift(event) || fingers.count) return;
  const [outline, isClick] = [sky.lasso, !press.isDrag && event.type === "pointerup"];
  [sky.lasso, press] = [null, null];
  emit("lasso");
  if (outline) {
    const rows = rowsWhere((row) => contains(outline, shown.places[row]));
    browse(rows.length ? { kind: "lasso", value: rows } : null);
  } else if (isClick && !ring.holds(pixelOf(event))) clicked(thingAt(pixelOf(event)));
}

function clicked(thing) {
  ring.close();
  if (thing?.kind === "galaxy") browseGalaxy(thing.value);
  else if (thing || sky.chosen) choose(thing);
  if (starOf(thing) !== NONE) ring.open(starOf(thing));
}

export function listen() {
  const [stage, canvas] = [byId("stage"), byId("stage").querySelector("canvas")];
  canvas.addEventListener("pointerdown", pressed);
  canvas.addEventListener("dblclick", (event) => sky.frame && zoom(2.2, pixelOf(event), 350));
  stage.addEventListener("pointermove", moved);
  onWheel(zoomAtOnce, () => !sky.frame);
  for (const type of ["pointerup", "pointercancel"]) canvas.addEventListener(type, released);
  stage.addEventListener("pointerleave", ({ pointerType }) => pointerType === "mouse" && stopPointing());
}
