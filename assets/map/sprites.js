// Each item's picture, with round corners and at the size on show, so that painting it is a plain copy.
import { emit, on } from "../stage/events.js";
import { isLoading as isLoadingThumbnails, thumbnailOf } from "../stage/thumbnails.js";
import { map } from "./state.js";

const MAX_TILES = 3000;

const tiles = new Map(); // row -> { bitmap, side, url }. An outdated one stands in while the next loads.
const foreign = new Map(); // address -> its image, or null while there is none
const workbench = new OffscreenCanvas(1, 1);
let foreignUnderWay = 0;

on("scene", () => tiles.clear());

export const isLoading = () => isLoadingThumbnails() || foreignUnderWay > 0;

/** The item's picture, or null if it has none, or none yet. */
export function tileOf(row) {
  const source = map.show === "saliency" ? map.frame.saliency[map.method] : map.scene.thumbnails;
  const [side, known] = [Math.round(map.size * devicePixelRatio), tiles.get(row)];
  if (known?.side === side && known.url === source?.url) return known.bitmap;
  const address = map.scene.pictureUrls?.[row];
  const image = address ? foreignImage(address) : source && thumbnailOf(source, row);
  if (!image) return known?.bitmap ?? null;
  if (tiles.size >= MAX_TILES) tiles.delete(tiles.keys().next().value);
  tiles.set(row, { bitmap: rounded(image, side), side, url: source?.url });
  return tiles.get(row).bitmap;
}

/** A table may name its pictures by address. Only the browser ever asks for those. */
function foreignImage(src) {
  if (foreign.has(src)) return foreign.get(src);
  const image = Object.assign(new Image(), { referrerPolicy: "no-referrer", src });
  foreign.set(src, null);
  foreignUnderWay++;
  image
    .decode()
    .then(() => foreign.set(src, image))
    .catch(() => {}) // such items stay dots
    .finally(() => {
      foreignUnderWay--;
      emit("loaded");
    });
  return null;
}

function rounded(image, side) {
  const scale = side / Math.max(image.width, image.height);
  const [width, height] = [image.width, image.height].map((pixels) =>
    Math.max(Math.round(pixels * scale), 1),
  );
  const context = Object.assign(workbench, { width, height }).getContext("2d");
  context.reset();
  context.roundRect(0, 0, width, height, 4 * devicePixelRatio);
  context.clip();
  context.imageSmoothingQuality = "high";
  context.drawImage(image, 0, 0, width, height);
  return workbench.transferToImageBitmap();
}
