// Thumbnails, fetched many at a time, and only those that are being painted (app/routes/media.py).
// There is no queue: each answer leads to a repaint, which asks again for what is still wanted by then.
import { emit } from "./events.js";

const AT_ONCE = 3; // requests; the browser's other connections are left for the side panel
const RETRY_MS = 4000;
const KEPT = 1500;

const loaded = new Map(); // by `keyOf`; null for one that there is not, undefined while it is on its way
const wanted = new Map(); // source -> rows
let underWay = 0;

const keyOf = (source, row) => `${row} ${source.url}`;

export const isLoading = () => underWay > 0 || wanted.size > 0;

/** A bitmap, or nothing as yet. A `source` is a `url`, and the `most` rows that one request may name. */
export function thumbnailOf(source, row) {
  if (loaded.has(keyOf(source, row))) return loaded.get(keyOf(source, row));
  if (!wanted.size) queueMicrotask(fetchWanted);
  wanted.set(source, (wanted.get(source) ?? new Set()).add(row));
}

function fetchWanted() {
  for (const [source, [...rows]] of wanted) {
    while (rows.length && underWay < AT_ONCE) fetchSome(source, rows.splice(0, source.most));
  }
  wanted.clear();
}

async function fetchSome(source, rows) {
  underWay++;
  for (const row of rows) loaded.set(keyOf(source, row), undefined);
  try {
    const bitmaps = await bitmapsAt(`${source.url}&rows=${rows}`);
    rows.forEach((row, index) => loaded.set(keyOf(source, row), bitmaps[index]));
  } catch {
    setTimeout(() => rows.forEach((row) => loaded.delete(keyOf(source, row))), RETRY_MS); // dots until then
  }
  for (const key of loaded.keys()) {
    if (loaded.size <= KEPT) break;
    loaded.delete(key);
  }
  underWay--;
  emit("loaded");
}

/** The answer is one JPEG after another. */
async function bitmapsAt(address) {
  const response = await fetch(address);
  const body = await response.blob();
  let end = 0;
  const next = (length) => (length ? createImageBitmap(body.slice(end, (end += length))) : null);
  return Promise.all(JSON.parse(response.headers.get("Picture-Lengths")).map(next));
}
