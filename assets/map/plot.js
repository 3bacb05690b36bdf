// The Plotly graph: its pan, zoom, lasso and legend, kept in step with the canvases beneath it.
import { byId } from "../dom.js";
import { follow, ranges } from "./camera.js";
import { contains } from "./geometry.js";
import { afterPaint } from "./motion.js";
import { lasso } from "./selection.js";
import { count, emit, isVisible, map, on, pointOf } from "./state.js";

let graph = null;
let tool = "pan";

/** The server's figure, in the view and with the tool that the user has now. */
export function dressed({ data, layout }) {
  const { x, y } = ranges();
  const axes = { xaxis: { ...layout.xaxis, range: x }, yaxis: { ...layout.yaxis, range: y } };
  const shown = data.map((trace) => ({
    ...trace,
    visible: map.hiddenColours.has(trace.meta) ? "legendonly" : true,
  }));
  return { data: shown, layout: { ...layout, ...axes, dragmode: tool } };
}

/** Without a name, switches between pan and lasso. */
export function useTool(name = tool === "pan" ? "lasso" : "pan") {
  tool = byId("stage").dataset.mode = name;
  for (const button of document.querySelectorAll(".map-tools :is([data-tool=pan], [data-tool=lasso])")) {
    button.setAttribute("aria-pressed", button.dataset.tool === name);
  }
  if (graph) Plotly.relayout(graph, { dragmode: name });
  emit("tool");
}

export const isLassoing = () => tool === "lasso";
export const isReady = () => graph !== null;

export function connect() {
  const found = byId("graph").querySelector(".js-plotly-plot");
  if (!found?.on) return void setTimeout(connect, 30); // Plotly's script loads after the page
  graph = found;
  graph.on("plotly_relayouting", moved);
  graph.on("plotly_relayout", (change) => (change.autosize ? steer() : moved(change)));
  graph.on("plotly_selected", selected);
  graph.on("plotly_restyle", () => {
    map.hiddenColours = new Set(graph.data.filter((t) => t.visible === "legendonly").map((t) => t.meta));
    emit("look");
  });
  graph.on("plotly_react", () => map.show === "labels" && emit("look")); // names keep clear of the legend
  on("travel", () => afterPaint().then(steer));
  steer();
  useTool(tool);
}

function steer() {
  const { x, y } = ranges();
  const { xaxis, yaxis } = graph.layout;
  const differs = (wanted, { range }) => wanted.some((end, index) => Math.abs(end - range[index]) > 1e-9);
  if (differs(x, xaxis) || differs(y, yaxis)) Plotly.relayout(graph, { "xaxis.range": x, "yaxis.range": y });
}

function moved(change) {
  const range = (axis) => [0, 1].map((end) => change[`${axis}.range[${end}]`]);
  const [x, y] = [range("xaxis"), range("yaxis")];
  if ([...x, ...y].every(Number.isFinite)) follow(x, y);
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
