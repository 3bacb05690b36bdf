// Points are [x, y]; boxes are { left, top, right, bottom }.

export const distance = ([ax, ay], [bx, by]) => Math.hypot(ax - bx, ay - by);

/** By the even-odd rule. */
export function contains(polygon, [x, y]) {
  return polygon.reduce((inside, [ax, ay], index) => {
    const [bx, by] = polygon.at(index - 1);
    return ay > y !== by > y && x < ax + ((bx - ax) * (y - ay)) / (by - ay) ? !inside : inside;
  }, false);
}

/** Andrew's monotone chain. */
export function convexHull(points) {
  const turnsLeft = (a, b, c) => (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]) > 0;
  const chain = (sorted) => {
    const kept = [];
    for (const point of sorted) {
      while (kept.length > 1 && !turnsLeft(kept.at(-2), kept.at(-1), point)) kept.pop();
      kept.push(point);
    }
    return kept.slice(0, -1);
  };
  const sorted = [...points].sort((a, b) => a[0] - b[0] || a[1] - b[1]);
  return points.length < 2 ? points : [...chain(sorted), ...chain([...sorted].reverse())];
}

/** 0 inside the polygon. */
export function distanceTo(polygon, point) {
  if (contains(polygon, point)) return 0;
  const toEdge = (a, index) => {
    const b = polygon.at(index - 1);
    const [dx, dy] = [b[0] - a[0], b[1] - a[1]];
    const along = ((point[0] - a[0]) * dx + (point[1] - a[1]) * dy) / (dx * dx + dy * dy || 1);
    const t = Math.min(Math.max(along, 0), 1);
    return distance(point, [a[0] + t * dx, a[1] + t * dy]);
  };
  return Math.min(...polygon.map(toEdge));
}

export const boxAround = ([x, y], width, height = width) => ({
  left: x - width / 2,
  top: y - height / 2,
  right: x + width / 2,
  bottom: y + height / 2,
});

/** Room that is handed out box by box, so that none overlaps another. */
export class Space {
  static CELL = 64;
  #cells = new Map();

  isFree(box) {
    const overlaps = (b) =>
      b.left < box.right && box.left < b.right && b.top < box.bottom && box.top < b.bottom;
    return !this.#keys(box).some((key) => this.#cells.get(key)?.some(overlaps));
  }

  take(box) {
    for (const key of this.#keys(box)) this.#cells.get(key)?.push(box) ?? this.#cells.set(key, [box]);
  }

  #keys({ left, top, right, bottom }) {
    const [keys, cell] = [[], (pixels) => Math.floor(pixels / Space.CELL)];
    for (let x = cell(left); x <= cell(right); x++)
      for (let y = cell(top); y <= cell(bottom); y++) keys.push(x * 4096 + y);
    return keys;
  }
}
