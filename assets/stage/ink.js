// The theme's colours and type, for canvases, which cannot read CSS.
import { emit } from "./events.js";

const MAX_CHARACTERS = 28;
const NAMES = ["paper", "text", "muted", "edge", "accent", "selected", "dot", "closer", "same", "farther"];

export const ink = {};
export const font = (weight = 400, size = 12) => `${weight} ${size}px ${ink.family}`;

function read() {
  const style = getComputedStyle(document.body);
  for (const name of NAMES) ink[name] = style.getPropertyValue(`--${name}`).trim();
  ink.family = style.fontFamily;
  emit("look");
}

addEventListener("themechange", read);
read();

/** A name, cut to the length that a label may have. */
export function shortened(text) {
  const characters = [...text];
  if (characters.length <= MAX_CHARACTERS) return text;
  const start = characters.slice(0, MAX_CHARACTERS - 1).join("");
  return `${start.trimEnd()}…`;
}

/** Text that stays legible over whatever lies behind it. */
export function write(context, text, x, y, colour) {
  Object.assign(context, { lineWidth: 3, lineJoin: "round", strokeStyle: ink.paper, fillStyle: colour });
  context.strokeText(text, x, y);
  context.fillText(text, x, y);
}

/** A white-on-colour tag, centred on x, y. */
export function tag(context, text, x, y, colour, size = 12) {
  Object.assign(context, { font: font(600, size), textAlign: "center", textBaseline: "middle" });
  const [width, height] = [context.measureText(text).width + size * 1.3, size * 1.7];
  context.beginPath();
  context.roundRect(x - width / 2, y - height / 2, width, height, height / 2);
  context.fillStyle = `color-mix(in srgb, ${colour} 72%, black)`;
  context.fill();
  context.fillStyle = "white";
  context.fillText(text, x, y + 0.5);
}

/** A filled arrowhead whose tip is at x, y. */
export function arrowhead(context, x, y, angle, length = 11) {
  context.beginPath();
  context.moveTo(x, y);
  for (const side of [-0.48, 0.48])
    context.lineTo(x - length * Math.cos(angle + side), y - length * Math.sin(angle + side));
  context.closePath();
  context.fill();
}
