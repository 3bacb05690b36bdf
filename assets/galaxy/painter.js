// Paints the sky: the glow of each system, lines to constructors, planets, thumbnails, stars and names.
import { isOnStage } from "../stage/camera.js";
import { cleared } from "../stage/canvas.js";
import { on } from "../stage/events.js";
import { ink, write } from "../stage/ink.js";
import { NONE } from "../stage/packed.js";
import { thumbnailOf } from "../stage/thumbnails.js";
import { arrange, shown } from "./arrangement.js";
import { spacing, starAt, zoomLevel } from "./camera.js";
import { isSame, rowsWhere, sky, starOf } from "./state.js";

const MAX_RAYS = 400;
const TURN = 2 * Math.PI;

let [isDue, isArranged] = [false, false];

export const isPainted = () => !isDue;

function request() {
  if (!isDue && sky.frame) requestAnimationFrame(paint);
  isDue = Boolean(sky.frame);
}

on("look chosen lit", () => {
  isArranged = false;
  request();
});
on("hover loaded lasso", request);

/** From 0 in the overview to 1 close up, where words and thumbnails take over from glows and dots. */
const nearness = () => Math.min(Math.max(Math.log2(zoomLevel()) / 1.5, 0), 1);

const isDark = () => document.documentElement.dataset.bsTheme === "dark";

/** A galaxy's colour, mixed by `share` towards the colour of text. */
function tint(number, share = 0, alpha = 1) {
  const hex = sky.frame.regions.find((region) => region.number === number)?.colour ?? "#98a1ab";
  const [towards, mix] = isDark() ? [255, 0.18 + share * 0.8] : [20, share];
  const channels = [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16) * (1 - mix) + towards * mix);
  return `rgb(${channels.join(" ")} / ${alpha})`;
}

function paint() {
  isDue = false;
  const context = cleared("sky");
  if (!isArranged) arrange(context);
  isArranged = true;
  for (const layer of [glows, ties, planets, thumbnails, stars, titles, marks]) {
    context.save();
    layer(context);
    context.restore();
  }
}

function glows(context) {
  const strength = (isDark() ? 0.2 : 0.17) * (sky.lit ? 0.5 : 1) * (1 - 0.5 * nearness());
  for (const { number, rows } of sky.frame.regions) {
    const [x, y] = [0, 1].map(
      (axis) => rows.reduce((sum, row) => sum + shown.places[row][axis], 0) / rows.length,
    );
    const radius = spacing() * (Math.sqrt(rows.length) + 0.8);
    if (!isOnStage([x, y], radius)) continue;
    const glow = context.createRadialGradient(x, y, 0, x, y, radius);
    const lift = isSame(sky.hovered, { kind: "galaxy", value: number }) ? 2 : 1;
    for (const [at, share] of [
      [0, 1],
      [0.45, 0.7],
      [0.75, 0.2],
      [1, 0],
    ])
      glow.addColorStop(at, tint(number, 0, strength * lift * share));
    context.fillStyle = glow;
    context.fillRect(x - radius, y - radius, 2 * radius, 2 * radius);
  }
}

function line(context, from, ends, colour, lineWidth, globalAlpha) {
  context.beginPath();
  for (const end of ends) {
    context.moveTo(...from);
    context.lineTo(...end);
  }
  Object.assign(context, { strokeStyle: colour, lineWidth, globalAlpha }).stroke();
}

function ties(context) {
  const { constructors } = sky.words;
  for (const { star, x, y, number } of shown.labels) {
    if (constructors[star] !== NONE)
      line(context, [x, y], [starAt(constructors[star])], tint(number, 0.3), 1.2, 0.6);
  }
  for (const [thing, colour] of [
    [sky.hovered, ink.muted],
    [sky.chosen, ink.accent],
  ]) {
    const star = starOf(thing);
    const above =
      thing?.kind === "picture" ? sky.pictures.constructors[thing.value] : (constructors[star] ?? NONE);
    if (above !== NONE)
      line(
        context,
        star === NONE ? shown.places[thing.value] : starAt(star),
        [starAt(above)],
        colour,
        1.6,
        0.9,
      );
    if (star === NONE || thing !== sky.chosen) continue;
    const ends = rowsWhere((row) => sky.pictures.constructors[row] === star).map((row) => shown.places[row]);
    const stride = Math.ceil(ends.length / MAX_RAYS);
    line(
      context,
      starAt(star),
      ends.filter((_, index) => index % stride === 0),
      colour,
      0.8,
      Math.max(0.5 - ends.length / 300, 0.16),
    );
  }
}

function planets(context) {
  const radius = Math.min(Math.max(spacing() * 0.26, 1), 2.4);
  const pictured = new Set(shown.thumbnails.map(({ row }) => row));
  const dots = (rows, size, fillStyle) => {
    context.beginPath();
    for (const row of rows) {
      const [x, y] = shown.places[row];
      if (pictured.has(row) || !isOnStage([x, y], size)) continue;
      const own = size * (0.72 + 0.5 * ((row * 0.618) % 1)); // unequal, as in a real sky
      context.moveTo(x + own, y);
      context.arc(x, y, own, 0, TURN);
    }
    Object.assign(context, { fillStyle }).fill();
  };
  const isRegion = sky.browsed?.kind === "galaxy";
  for (const { number, rows } of sky.frame.regions) {
    const isDimmed = sky.lit && !(isRegion && sky.browsed.value === number);
    dots(rows, radius, tint(number, isDark() ? 0.1 : 0.08, isDimmed ? 0.22 : 0.8 - 0.28 * nearness()));
  }
  if (sky.lit && !isRegion) dots(sky.lit, radius + 0.8, ink.selected);
}

function thumbnails(context) {
  for (const { row, box } of shown.thumbnails) {
    const [image, side] = [thumbnailOf(sky.scene.thumbnails, row), box.right - box.left - 2];
    context.save();
    context.beginPath();
    context.roundRect(box.left + 1, box.top + 1, side, side, side * 0.16);
    if (image) {
      const crop = Math.min(image.width, image.height);
      context.clip();
      context.drawImage(
        image,
        (image.width - crop) / 2,
        (image.height - crop) / 2,
        crop,
        crop,
        box.left + 1,
        box.top + 1,
        side,
        side,
      );
    }
    const strokeStyle =
      sky.lit && sky.browsed?.kind !== "galaxy"
        ? ink.selected
        : tint(sky.pictures.galaxies[row], 0, image ? 0.8 : 0.3);
    Object.assign(context, { strokeStyle, lineWidth: image ? 2 : 1 }).stroke();
    context.restore();
  }
}

function stars(context) {
  Object.assign(context, { textAlign: "center", textBaseline: "top" });
  for (const { thing, text, textTop, style, radius, x, y, number } of shown.labels) {
    const isChosen = isSame(thing, sky.chosen);
    context.beginPath();
    context.moveTo(x, y - radius * 1.25);
    for (const [right, down] of [
      [1, 0],
      [0, 1],
      [-1, 0],
      [0, -1],
    ]) {
      const [pinchX, pinchY] = [(right + down) * radius * 0.14, (down - right) * radius * 0.14];
      context.quadraticCurveTo(x + pinchX, y + pinchY, x + right * radius * 1.25, y + down * radius * 1.25);
    }
    Object.assign(context, { strokeStyle: ink.paper, lineWidth: 3, lineJoin: "round" }).stroke();
    Object.assign(context, { fillStyle: isChosen ? ink.accent : tint(number, 0.45) }).fill();
    context.font = style;
    write(context, text, x, textTop, isChosen ? ink.accent : ink.text);
  }
}

function titles(context) {
  Object.assign(context, { textAlign: "center", textBaseline: "middle", letterSpacing: "1px" });
  for (const { text, style, box, number } of shown.titles) {
    context.font = style;
    write(context, text, (box.left + box.right) / 2, (box.top + box.bottom) / 2, tint(number, 0.32));
  }
}

/** Outlines the hovered and the chosen picture, and the lasso. */
function marks(context) {
  for (const [thing, strokeStyle] of [
    [sky.hovered, ink.text],
    [sky.chosen, ink.accent],
  ]) {
    if (thing?.kind !== "picture") continue;
    const box = shown.thumbnails.find(({ row }) => row === thing.value)?.box;
    context.beginPath();
    if (box)
      context.roundRect(
        box.left,
        box.top,
        box.right - box.left,
        box.bottom - box.top,
        (box.right - box.left) * 0.17,
      );
    else context.arc(...shown.places[thing.value], 6, 0, TURN);
    Object.assign(context, { strokeStyle, lineWidth: 2.5 }).stroke();
  }
  if (!sky.lasso) return;
  context.beginPath();
  for (const point of sky.lasso) context.lineTo(...point);
  context.closePath();
  Object.assign(context, { strokeStyle: ink.selected, fillStyle: ink.selected, lineWidth: 1.5 }).stroke();
  Object.assign(context, { globalAlpha: 0.08 }).fill();
}
