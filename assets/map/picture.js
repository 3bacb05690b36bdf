// The map as a figure for a paper: what is in view, on white, with sharp thumbnails and the legend beside it.
import { stage } from "../stage/camera.js";
import { font, ink, shortened } from "../stage/ink.js";
import { labels, paintLabel } from "./labels.js";
import { inView, markOf } from "./marks.js";
import { paintRegions, paintRegionTags, regionTags } from "./regions.js";
import { map } from "./state.js";

const WIDTH = 3600; // pixels: 600 dots an inch at six inches
const MAX_SCALE = 8;
const PRINT = { paper: "#ffffff", text: "#22252a", muted: "#4a4f57", edge: "#c9c5bd", dot: "#5b7c9d" };
const [AIR, ROW, RAMP] = [18, 20, 120];

/** Resolves to a PNG. */
export async function picture() {
  const sharp = new Map(
    await Promise.all(
      inView.filter((row) => markOf(row).tile).map(async (row) => [row, await sharpened(row)]),
    ),
  );
  const marks = inView.map((row) => ({ ...markOf(row), row, image: sharp.get(row) }));
  const canvas = new OffscreenCanvas(1, 1);
  const context = canvas.getContext("2d");
  const [box, legend] = [bounds(context, marks), legendOf(context)];
  const [width, height] = [box.width + legend.width, Math.max(box.height, legend.height)];
  const scale = Math.min(WIDTH / width, (1.5 * WIDTH) / height, MAX_SCALE);
  Object.assign(canvas, { width: Math.round(width * scale), height: Math.round(height * scale) });
  Object.assign(context, { fillStyle: PRINT.paper, imageSmoothingQuality: "high" }).fillRect(
    0,
    0,
    canvas.width,
    canvas.height,
  );
  context.scale(scale, scale);

  const onScreen = { ...ink };
  Object.assign(ink, PRINT);
  try {
    context.save();
    context.rect(0, 0, box.width, box.height);
    context.clip();
    context.translate(-box.left, -box.top);
    paintRegions(context);
    for (const mark of marks.toSorted((a, b) => Boolean(a.image) - Boolean(b.image)))
      paintItem(context, mark);
    for (const { row } of marks) paintLabel(context, row);
    paintRegionTags(context);
    context.restore();
    context.translate(box.width, AIR);
    legend.paint();
  } finally {
    Object.assign(ink, onScreen);
  }
  return canvas.convertToBlob({ type: "image/png" });
}

/** A larger copy of the thumbnail. Null where another site does not allow its picture to be saved. */
async function sharpened(row) {
  const [{ tile }, foreign] = [markOf(row), map.scene.pictureUrls?.[row]];
  if (map.show === "saliency") return tile;
  const src = foreign ?? map.scene.subjectUrl.replace("{row}", row);
  const image = Object.assign(new Image(), { referrerPolicy: "no-referrer", crossOrigin: "anonymous", src });
  return new Promise((resolve) =>
    Object.assign(image, { onload: () => resolve(image), onerror: () => resolve(foreign ? null : tile) }),
  );
}

/** What the items, names and regions take of the stage. */
function bounds(context, marks) {
  const reach = map.frame.groups.length ? 30 : 4;
  const boxes = [
    ...marks.map(({ x, y, width, height }) => {
      const half = Math.max(width, height) / 2 + reach;
      return { left: x - half, right: x + half, top: y - half, bottom: y + half };
    }),
    ...[...labels.values(), ...regionTags(context)].map(({ box }) => box),
  ];
  if (!boxes.length) throw new Error("Nothing is in view. Press 0 to fit everything, and export again.");
  const edge = (side, pick) => boxes.reduce((best, box) => pick(best, box[side]), boxes[0][side]);
  const [left, top] = ["left", "top"].map((side) => Math.max(edge(side, Math.min), 0) - AIR);
  const [right, bottom] = [
    Math.min(edge("right", Math.max), stage.width),
    Math.min(edge("bottom", Math.max), stage.height),
  ];
  return { left, top, width: right + AIR - left, height: bottom + AIR - top };
}

function paintItem(context, { x, y, width, height, row, image, tile }) {
  const colour = map.frame.colours?.palette[map.colours[row]];
  const shape = (gap) => {
    context.beginPath();
    if (image)
      context.roundRect(
        x - width / 2 - gap,
        y - height / 2 - gap,
        width + 2 * gap,
        height + 2 * gap,
        3 + gap,
      );
    else context.arc(x, y, (tile ? 5.5 : width / 2) + gap, 0, 2 * Math.PI);
  };
  const fill = (gap, fillStyle) => (shape(gap), Object.assign(context, { fillStyle }).fill());
  const rim = image ? (colour ? 2 : 0.6) : 0;
  if (width > 3) fill(rim + 0.6, ink.paper);
  fill(rim, colour ?? (image ? ink.edge : ink.dot));
  if (!image) return;
  const cover = Math.max(width / image.width, height / image.height);
  context.save();
  shape(0);
  context.clip();
  context.drawImage(
    image,
    x - (image.width * cover) / 2,
    y - (image.height * cover) / 2,
    image.width * cover,
    image.height * cover,
  );
  context.restore();
}

function legendOf(context) {
  const { title, palette, names, ends } = map.frame.colours ?? {};
  if (!palette) return { width: 0, height: 0, paint() {} };
  const used = new Set(inView.map((row) => map.colours[row]));
  const rows = ends
    ? ends.toReversed().map((value, end) => ({
        text: value,
        y: ROW + 6 + end * (RAMP - 12),
      }))
    : [...names.entries()]
        .filter(([index]) => used.has(index))
        .map(([index, name], place) => ({
          text: shortened(name),
          colour: palette[index],
          y: ROW * (place + 1.3),
        }));
  context.font = font(600);
  const width = Math.max(
    ...[shortened(title), ...rows.map(({ text }) => text)].map((text) => context.measureText(text).width),
  );

  function paint() {
    Object.assign(context, {
      font: font(600),
      textAlign: "left",
      textBaseline: "middle",
      fillStyle: ink.text,
    }).fillText(shortened(title), 0, 6);
    if (ends) {
      const [ramp, shades] = [context.createLinearGradient(0, ROW + RAMP, 0, ROW), palette.slice(0, -1)];
      shades.forEach((shade, index) => ramp.addColorStop(index / (shades.length - 1), shade));
      Object.assign(context, { fillStyle: ramp }).fillRect(0, ROW, 10, RAMP);
    }
    for (const { text, colour, y } of rows) {
      Object.assign(context, { font: font(), fillStyle: ink.text }).fillText(text, 17, y);
      if (!colour) continue;
      context.beginPath();
      context.arc(5, y, 5, 0, 2 * Math.PI);
      Object.assign(context, { fillStyle: colour }).fill();
    }
  }
  return { width: width + 17 + AIR, height: (rows.at(-1)?.y ?? 0) + 2 * AIR, paint };
}
