// Thousands of dots at once, written straight into pixels: a drawing call for each would take many frames.
import { stage, toPixels, view } from "../stage/camera.js";
import { ink } from "../stage/ink.js";
import { map } from "./state.js";

const specks = new OffscreenCanvas(1, 1);
const scratch = new OffscreenCanvas(1, 1).getContext("2d", { willReadFrequently: true });
const packedColours = new Map();
let image = null;

function packedColour(colour) {
  if (!packedColours.has(colour)) {
    scratch.fillStyle = colour;
    scratch.fillRect(0, 0, 1, 1);
    packedColours.set(colour, new Uint32Array(scratch.getImageData(0, 0, 1, 1).data.buffer)[0]);
  }
  return packedColours.get(colour);
}

/** In their own colours, unless one `colour` is given for all. */
export function paintDust(context, rows, colour = null) {
  const { width, height } = stage;
  if (image?.width !== width || image?.height !== height) {
    image = new ImageData(width, height);
    Object.assign(specks, { width, height });
  }
  const pixels = new Uint32Array(image.data.buffer).fill(0);
  const colours = colour ? null : map.colours;
  const palette = (colours ? map.frame.colours.palette : [colour ?? ink.dot]).map(packedColour);
  const [[originX, originY], { at, assist }] = [toPixels([0, 0]), map];
  const usualSide = rows.length > 20000 ? 2 : 3;
  for (const row of rows) {
    const side = assist ? Math.round(1 + 2 * usualSide * assist.share(assist.values[row]) ** 2) : usualSide;
    const left = Math.round(originX + at[2 * row] * view.scale - side / 2);
    const top = Math.round(originY - at[2 * row + 1] * view.scale - side / 2);
    if (left < 0 || top < 0 || left + side > width || top + side > height) continue;
    const value = palette[colours ? colours[row] : 0];
    for (let y = top; y < top + side; y++)
      for (let x = left; x < left + side; x++) pixels[y * width + x] = value;
  }
  specks.getContext("2d").putImageData(image, 0, 0);
  context.drawImage(specks, 0, 0);
}
