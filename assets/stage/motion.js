// Nothing jumps: items glide to their goals, unless the user has asked for less motion.
import { emit } from "./events.js";

export const GLIDE_MS = 650;

const reduced = matchMedia("(prefers-reduced-motion: reduce)");
const ease = (t) => (t < 0.5 ? 4 * t ** 3 : 1 - (2 - 2 * t) ** 3 / 2);

export const between = (from, to, t) => (t === 1 ? to : from + (to - from) * t);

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

let gliding = null;

export const isGliding = () => gliding !== null;

/** Move the positions `at` of each of `bodies` to their `goal`. */
export function glide(bodies, milliseconds = GLIDE_MS) {
  const own = (gliding = bodies.map((body) => ({ body, from: body.at.slice() })));
  const isThere = bodies.every(({ at, goal }) => at.every((value, index) => value === goal[index]));
  animate(isThere ? 0 : milliseconds, (t) => {
    if (gliding !== own) return false;
    for (const { body, from } of own) {
      const { at, goal } = body;
      for (let index = 0; index < from.length; index++) at[index] = between(from[index], goal[index], t);
    }
    if (t === 1) gliding = null;
    emit("look");
  });
}

/** End any glide where it was heading, so that a drag takes over cleanly. */
export function settle() {
  if (gliding)
    glide(
      gliding.map(({ body }) => body),
      0,
    );
}
