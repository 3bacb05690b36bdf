// Thumbnails, cut from sprite sheets that are fetched when one of their items first shows.
import { emit, map, on } from "./state.js";

const MAX_SHEETS = 48;
const MAX_TILES = 4000;

const sheets = new Map(); // address -> { bitmap, sizes }, empty while it loads
const tiles = new Map(); // "address row" -> a canvas with round corners, at the size on show
const lastShown = new Map(); // row -> its latest tile, which stands in while another loads
let loading = 0;
let tileSide = 0;

on("scene", () => lastShown.clear());

export const isLoading = () => loading > 0;

/** The item's picture, or null if it has none, or none yet. */
export function tileOf(row) {
  const side = Math.round(map.size * devicePixelRatio);
  if (side !== tileSide || tiles.size > MAX_TILES) {
    tiles.clear();
    if (lastShown.size > MAX_TILES) lastShown.clear();
    tileSide = side;
  }
  const tile = fromSheet(row) ?? fromAddress(row);
  if (tile) lastShown.set(row, tile);
  return lastShown.get(row) ?? null;
}

function fromSheet(row) {
  if (!map.scene.sheets) return null;
  const { url, cell, columns } = map.scene.sheets;
  const [number, index] = [Math.floor(row / columns ** 2), row % columns ** 2];
  const pattern = map.show === "saliency" ? map.frame.saliencyUrl.replace("{method}", map.method) : url;
  const address = pattern.replace("{n}", number);
  return remembered(`${address} ${row}`, () => {
    const { bitmap, sizes } = loaded(address, fetchSheet);
    const source = [(index % columns) * cell, Math.floor(index / columns) * cell, cell, cell];
    return bitmap && sizes[index][0] ? rounded(bitmap, source, ...sizes[index]) : null;
  });
}

/** A table may name its pictures by address. Only the browser ever asks for those. */
function fromAddress(row) {
  const address = map.scene.pictureUrls?.[row];
  if (!address) return null;
  return remembered(address, () => {
    const { image } = loaded(address, fetchImage);
    return image ? rounded(image, [0, 0, image.width, image.height], image.width, image.height) : null;
  });
}

function remembered(key, make) {
  const tile = tiles.get(key) ?? make();
  if (tile) tiles.set(key, tile);
  return tile;
}

function loaded(address, load) {
  if (!sheets.has(address)) {
    sheets.set(address, {});
    loading++;
    load(address)
      .then((content) => keep(address, content))
      .catch(() => {}) // such items stay dots
      .finally(() => {
        loading--;
        emit("look");
      });
  }
  return sheets.get(address);
}

function keep(address, content) {
  const decoded = [...sheets].filter(([, sheet]) => sheet.bitmap);
  if (decoded.length >= MAX_SHEETS) {
    decoded[0][1].bitmap.close();
    sheets.delete(decoded[0][0]);
  }
  sheets.delete(address); // so that it counts as the newest
  sheets.set(address, content);
}

async function fetchSheet(address) {
  const response = await fetch(address);
  const sizes = JSON.parse(response.headers.get("Thumbnail-Sizes"));
  return { bitmap: await createImageBitmap(await response.blob()), sizes };
}

async function fetchImage(src) {
  const image = Object.assign(new Image(), { referrerPolicy: "no-referrer", src });
  await image.decode();
  return { image };
}

function rounded(image, source, width, height) {
  const scale = tileSide / Math.max(width, height);
  const tile = new OffscreenCanvas(
    Math.max(Math.round(width * scale), 1),
    Math.max(Math.round(height * scale), 1),
  );
  const context = tile.getContext("2d");
  context.roundRect(0, 0, tile.width, tile.height, 4 * devicePixelRatio);
  context.clip();
  context.imageSmoothingQuality = "high";
  context.drawImage(image, ...source, 0, 0, tile.width, tile.height);
  return tile.transferToImageBitmap();
}
