// Nothing jumps: items glide to their goals, unless the user has asked for less motion.
import { emit, map } from "./state.js";

export const GLIDE_MS = 650;

const reduced = matchMedia("(prefers-reduced-motion: reduce)");
const ease = (t) => (t < 0.5 ? 4 * t ** 3 : 1 - (2 - 2 * t) ** 3 / 2);

export const between = (from, to, t) => from + (to - from) * t;

/** Call `step` with an eased 0..1 on each frame, until it returns false or gets 1. */
export function animate(milliseconds, step) {
  const start = performance.now();
  return new Promise((resolve) => {
    const tick = () => {
      const t =
        reduced.matches || !milliseconds ? 1 : Math.min((performance.now() - start) / milliseconds, 1);
      if (step(ease(t)) === false || t === 1) resolve();
      else requestAnimationFrame(tick);
    };
    tick();
  });
}

export const afterPaint = () => new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));

let latest = null;

export const isGliding = () => latest !== null;

export function glide(milliseconds = GLIDE_MS) {
  const from = (latest = map.at.slice());
  if (from.every((value, index) => value === map.goal[index])) latest = null;
  animate(milliseconds, (t) => {
    if (latest !== from) return false;
    for (let index = 0; index < from.length; index++)
      map.at[index] = between(from[index], map.goal[index], t);
    if (t === 1) latest = null;
    emit("look");
  });
}

/** End any glide where it was heading, so that a drag takes over cleanly. */
export function settle() {
  if (!latest) return;
  latest = null;
  map.at.set(map.goal);
  emit("look");
}
