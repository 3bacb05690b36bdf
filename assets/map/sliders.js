// The parameter view (Wang et al. 2021): a slider per feature, which is also its weight bar.
// Built here rather than by Dash, so that 500 of them can follow the pointer.
import { byId, element, pointing } from "../dom.js";
import { on } from "../stage/events.js";
import { extent, NONE, unpack } from "../stage/packed.js";
import { figure } from "../wording.js";
import { sizeBy } from "./assist.js";
import { send } from "./commands.js";
import { count, map } from "./state.js";

const MAX_MARKS = 40;

// A slider's length is the square root of its share, or hundreds of even shares would all look like nothing.
const lengthOf = Math.sqrt;
const percent = (share) => `${(100 * share).toFixed(share < 0.0995 ? 1 : 0)}%`;

let sliders = [];
let waiting = {}; // shares that have yet to be sent, by feature
let unsettled = null; // the features whose sliders are ahead of the server

const ORDERS = {
  weight: (a, b) => b.now - a.now,
  change: (a, b) => Math.abs(b.now - b.before) - Math.abs(a.now - a.before),
  name: (a, b) => a.name.localeCompare(b.name, undefined, { numeric: true }),
  column: () => 0,
};

function slider(name, index) {
  const input = element("input", {
    type: "range",
    min: 0,
    max: 1,
    step: 0.01,
    ariaLabel: `Weight of ${name}`,
  });
  const [value, share] = [element("span", { className: "value" }), element("span", { className: "share" })];
  const marks = element("div", { className: "marks" });
  const track = element("div", { className: "track" }, input, marks);
  const node = element(
    "div",
    { className: "slider" },
    element("span", { className: "name", title: name }, name),
    track,
    value,
    share,
  );
  node.dataset.index = index;
  const made = { name, index, node, input, value, share, marks };
  input.oninput = () => display(made, input.valueAsNumber ** 2);
  input.onchange = () => submit(name, input.valueAsNumber ** 2);
  return made;
}

function display({ node, share }, weight) {
  node.style.setProperty("--now", lengthOf(weight));
  share.textContent = percent(weight);
}

/** A held arrow key changes a slider many times a second; only each one's latest value waits for its turn. */
async function submit(name, share) {
  const isSending = unsettled !== null;
  waiting[name] = share;
  (unsettled ??= new Set()).add(name);
  if (isSending) return;
  while (Object.keys(waiting).length) {
    const shares = waiting;
    waiting = {};
    await send("set_weights", { shares });
  }
  unsettled = null;
  showWeights();
}

async function build() {
  const { features, valuesUrl } = map.scene;
  const built = (sliders = features?.map(slider) ?? []);
  byId("parameters").hidden = !features;
  if (!valuesUrl) return;
  const n = map.scene.ids.length;
  const values = new Float32Array(await (await fetch(valuesUrl)).arrayBuffer());
  for (const each of built) {
    each.values = values.subarray(each.index * n, (each.index + 1) * n);
    each.extent = extent(each.values);
  }
  markForeground();
}

function showWeights() {
  const [now, before] = [unpack(map.frame.weights.now), unpack(map.frame.weights.before)];
  for (const each of sliders) {
    Object.assign(each, { now: now[each.index], before: before[each.index] });
    each.node.style.setProperty("--before", lengthOf(each.before));
    if (unsettled?.has(each.name)) continue;
    each.input.value = lengthOf(each.now);
    display(each, each.now);
  }
}

function arrange() {
  const query = byId("slider-search").value.trim().toLowerCase();
  const shown = sliders
    .filter(({ name }) => name.toLowerCase().includes(query))
    .sort(ORDERS[byId("slider-order").value]);
  const nothing = element("p", { className: "note" }, "No feature has that in its name.");
  byId("sliders").replaceChildren(...(shown.length ? shown.map(({ node }) => node) : [nothing]));
}

/** Each item's raw value as a tick between the feature's lowest and highest. */
function markForeground() {
  const rows = (map.foreground.size ? [...map.foreground.keys()] : map.frame.taught).slice(-MAX_MARKS);
  for (const { marks, values, extent } of sliders) {
    if (!values) continue;
    const tick = (row) =>
      `linear-gradient(var(--accent) 0 0) ${100 * extent.share(values[row])}% 0 / 2px 100% no-repeat`;
    marks.style.background = rows.map(tick).join();
  }
  markNoticed();
}

function markNoticed() {
  const row = map.hovered === NONE ? map.chosen : map.hovered;
  byId("sliders").classList.toggle("noticing", row !== NONE);
  for (const { marks, value, values, extent } of sliders) {
    value.textContent = values && row !== NONE ? figure(values[row]) : "";
    if (value.textContent) marks.style.setProperty("--noticed", extent.share(values[row]));
  }
}

export function listen() {
  on("scene", build);
  on("frame", () => {
    if (!map.frame.weights) return;
    showWeights();
    if (!unsettled) arrange(); // a slider in the hand stays where it is
  });
  on("foreground", markForeground);
  on("hover selection", markNoticed);
  byId("slider-search").addEventListener("input", arrange);
  byId("slider-order").addEventListener("change", arrange);
  pointing(".slider", (node) => {
    const each = sliders[node?.dataset.index];
    sizeBy(each?.values?.length === count() ? each.values : null, each?.name);
  });
}
