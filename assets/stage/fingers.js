import { pixelOf } from "./camera.js";
import { distance } from "./geometry.js";

/** The pointers that are down on a stage. One pans, and two pinch. */
export class Fingers {
  #pixels = new Map(); // the latest of each, by pointer

  get count() {
    return this.#pixels.size;
  }

  has = ({ pointerId }) => this.#pixels.has(pointerId);
  press = (event) => this.#pixels.set(event.pointerId, pixelOf(event));
  lift = ({ pointerId }) => this.#pixels.delete(pointerId);

  /** Calls `pan(right, down)` or `zoom(factor, pixel)`. */
  move(event, pan, zoom) {
    const [before, now] = [this.#pixels.get(event.pointerId), pixelOf(event)];
    const other = [...this.#pixels].find(([id]) => id !== event.pointerId)?.[1];
    this.press(event);
    if (other) zoom(distance(now, other) / Math.max(distance(before, other), 1), other);
    else pan(now[0] - before[0], now[1] - before[1]);
  }
}
