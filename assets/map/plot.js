// The Plotly graph: its axes, lasso and legend, kept in step with the canvases beneath it.
import { byId, setProps } from "../dom.js";
import { tool, useTool } from "../stage/controls.js";
import { emit, on } from "../stage/events.js";
import { contains } from "../stage/geometry.js";
import { afterPaint } from "../stage/motion.js";
import { NONE, pointOf } from "../stage/packed.js";
import { ranges } from "./camera.js";
import { isPainted } from "./painter.js";
import { loadPlotly } from "./plotly_bundle.js";
import { lasso } from "./selection.js";
import { isLoading } from "./sprites.js";
import { count, isVisible, map } from "./state.js";

const REST_MS = 900;
const PATIENCE_MS = 1200; // with the first pictures

let graph = null;
let isBehind = true; // whether Plotly has yet to be given the frame on show

/** The server's figure, in the view and with the tool that the user has now. */
function dressed({ data, layout }) {
  const { x, y } = ranges();
  const axes = { xaxis: { ...layout.xaxis, range: x }, yaxis: { ...layout.yaxis, range: y } };
  const shown = data.map((trace) => ({
    ...trace,
    visible: map.hiddenColours.has(trace.meta) ? "legendonly" : true,
  }));
  return { data: shown, layout: { ...layout, ...axes, dragmode: tool() } };
}

export const isReady = () => graph !== null && !isBehind;

/** Plotly's script holds the page up for a moment, so the items are put on screen first. */
export async function listen() {
  const deadline = performance.now() + PATIENCE_MS;
  do await afterPaint();
  while ((isLoading() || !isPainted()) && performance.now() < deadline);
  await loadPlotly();
  await afterPaint(); // running the script and drawing with it are two short pauses, not one long one
  const { graph } = map.scene;
  setProps("plot", { children: { ...graph, props: { ...graph.props, figure: dressed(map.frame.figure) } } });
  isBehind = false;
  on("frame", redraw);
  connect();
}

async function redraw() {
  isBehind = true;
  await afterPaint(); // Plotly takes several frames, and the items should be under way by then
  setProps("graph", { figure: dressed(map.frame.figure) });
  isBehind = false;
}

function connect() {
  const found = byId("plot").querySelector(".js-plotly-plot");
  if (!found?.on) return void setTimeout(connect, 30);
  graph = found;
  graph.on("plotly_selected", selected);
  graph.on("plotly_restyle", () => {
    map.hiddenColours = new Set(graph.data.filter((t) => t.visible === "legendonly").map((t) => t.meta));
    emit("look");
  });
  graph.on("plotly_react", () => map.show === "labels" && emit("look")); // names keep clear of the legend
  // Plotly takes several frames to change its axes, so it catches up when the camera rests, or is needed.
  let rest = null;
  on("travel", () => {
    clearTimeout(rest);
    rest = setTimeout(() => map.dragged === NONE && tool() === "pan" && steer(), REST_MS);
  });
  graph.addEventListener("pointerdown", () => tool() === "lasso" && steer(), true);
  on("tool", handOver);
  handOver();
}

function handOver() {
  steer();
  if (graph.layout.dragmode !== tool()) Plotly.relayout(graph, { dragmode: tool() });
}

function steer() {
  const { x, y } = ranges();
  const { xaxis, yaxis } = graph.layout;
  const differs = (wanted, { range }) => wanted.some((end, index) => Math.abs(end - range[index]) > 1e-9);
  if (differs(x, xaxis) || differs(y, yaxis)) Plotly.relayout(graph, { "xaxis.range": x, "yaxis.range": y });
}

function selected(event) {
  if (!event?.lassoPoints) return;
  // Plotly's own points know nothing of drags, so the outline is tested against where items are now.
  const outline = event.lassoPoints.x.map((x, index) => [x, event.lassoPoints.y[index]]);
  const rows = Array.from({ length: count() }, (_, row) => row);
  lasso(rows.filter((row) => isVisible(row) && contains(outline, pointOf(map.goal, row))));
  setTimeout(() => {
    Plotly.update(graph, { selectedpoints: null }, { selections: [] });
    useTool("pan"); // the next thing to do with a lassoed set is to drag it
  });
}
