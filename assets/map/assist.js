// Dimension assist (Wang et al. 2021, section 3.2): size every item by one feature, and show which way it grows.
import { byId, element, pointing } from "../dom.js";
import { stage, toPixels } from "../stage/camera.js";
import { emit, on } from "../stage/events.js";
import { arrowhead, ink, shortened, tag } from "../stage/ink.js";
import { extent, pointOf, unpack } from "../stage/packed.js";
import { figure } from "../wording.js";
import { dotRadius } from "./marks.js";
import { count, map } from "./state.js";

const MIN_EXPLAINED = 0.3; // of a feature's variance, by a straight trend across the map
const MAX_SAMPLES = 2000;

/** `name` is null for a network's feature, whose numbers mean nothing to a person. Null `values` end it. */
export function sizeBy(values, name = null) {
  if (!values && !map.assist) return;
  map.assist = values && { values, name, ...extent(values), trend: trend(values) };
  showLegend();
  emit("look");
}

on(
  "frame",
  () =>
    map.assist && sizeBy(map.assist.values.length === count() ? map.assist.values : null, map.assist.name),
);
pointing("[data-values]", (row) => sizeBy(row && unpack(row.dataset.values)));

/** The least-squares direction of growth, or null where a plane explains too little. */
function trend(values) {
  const n = Math.min(values.length, MAX_SAMPLES);
  const rows = Array.from({ length: n }, (_, index) => Math.floor((index * values.length) / n));
  const samples = rows.map((row) => [...pointOf(map.home, row), values[row]]);
  const means = [0, 1, 2].map((a) => samples.reduce((sum, sample) => sum + sample[a], 0) / n);
  const moment = (a, b) => samples.reduce((sum, s) => sum + (s[a] - means[a]) * (s[b] - means[b]), 0);
  // A map that has collapsed to a line still has a direction along that line.
  const slack = 1e-3 * (moment(0, 0) + moment(1, 1));
  const [xx, yy, xy, xv, yv] = [
    moment(0, 0) + slack,
    moment(1, 1) + slack,
    moment(0, 1),
    moment(0, 2),
    moment(1, 2),
  ];
  const [dx, dy] = [yy * xv - xy * yv, xx * yv - xy * xv].map((part) => part / (xx * yy - xy * xy));
  const adjusted = 1 - ((1 - (dx * xv + dy * yv) / moment(2, 2)) * (n - 1)) / (n - 3);
  return n > 3 && adjusted >= MIN_EXPLAINED
    ? { angle: Math.atan2(-dy, dx), centre: means.slice(0, 2) }
    : null;
}

function showLegend() {
  const legend = byId("size-legend");
  legend.hidden = !map.assist;
  if (!map.assist) return;
  const { name, low, high, trend } = map.assist;
  const key = (share, word) => {
    const dot = element("i");
    dot.style.width = dot.style.height = `${2 * dotRadius(share)}px`;
    return element("span", {}, dot, name === null ? word : figure(low + share * (high - low)));
  };
  legend.replaceChildren(
    element("b", {}, name ?? "Size shows this feature"),
    element("div", {}, key(0, "little"), key(0.5, "some"), key(1, "most")),
    element("small", {}, trend ? "It grows along the arrow." : "It has no one direction on this map."),
  );
}

export function paintTrend(context) {
  if (!map.assist?.trend) return;
  const { angle, centre } = map.assist.trend;
  const [x, y] = toPixels(centre);
  const along = (pixels) => [x + pixels * Math.cos(angle), y + pixels * Math.sin(angle)];
  const reach = 0.3 * Math.min(stage.width, stage.height);
  context.beginPath();
  context.moveTo(...along(-reach));
  context.lineTo(...along(reach - 14));
  Object.assign(context, { strokeStyle: ink.paper, lineWidth: 7 }).stroke(); // sets it off from the dots
  Object.assign(context, { strokeStyle: ink.text, fillStyle: ink.text, lineWidth: 2.5 }).stroke();
  arrowhead(context, ...along(reach), angle, 20);
  const [tipX, tipY] = along(reach);
  tag(
    context,
    `more ${shortened(map.assist.name ?? "of it")}`,
    tipX,
    tipY + (Math.sin(angle) > 0 ? 20 : -20),
    ink.selected,
  );
}
