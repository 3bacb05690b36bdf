// The data view: rows selected in the grid are lassoed on the map, and the other way round.
import { byId, delegate, element, pointing, setProps } from "../dom.js";
import { on } from "../stage/events.js";
import { NONE } from "../stage/packed.js";
import { revealItem } from "./camera.js";
import { choose, hover, lasso } from "./selection.js";
import { map } from "./state.js";

let grid = null;
let script = null;
let loaded = null; // what the grid's rows depend on

/** The grid's own script, which the page leaves out until it is needed (app/document.py). */
function loadScript() {
  return (script ??= new Promise((onload) => {
    document.head.append(element("script", { src: byId("grid-script").href, onload }));
  }));
}

async function load() {
  const needed = `${map.frame.version} ${map.frame.groups.length ? map.frame.step : ""} ${map.filter}`;
  if (byId("data-view").hidden || needed === loaded) return;
  loaded = needed;
  await loadScript();
  setProps("data-request", { data: { key: map.scene.key, step: map.frame.step, filter: map.filter } });
}

/** Called whenever the grid has laid out its rows. */
export function link() {
  grid = window.dash_ag_grid.getApi("grid");
  selectInGrid();
}

function selectOnMap() {
  const rows = grid.getSelectedRows().map(({ row }) => row);
  lasso(rows.length > 1 ? rows : []);
  choose(rows.length === 1 ? rows[0] : NONE);
  if (rows.length === 1) revealItem(rows[0]);
}

function selectInGrid() {
  if (!grid || grid.isDestroyed()) return;
  const rows = map.lassoed.size ? [...map.lassoed] : [map.chosen];
  const nodes = rows.map((row) => grid.getRowNode(String(row))).filter(Boolean);
  const stale = grid.getSelectedNodes().filter((node) => !nodes.includes(node));
  if (!stale.length && nodes.every((node) => node.isSelected())) return;
  grid.setNodesSelected({ nodes: stale, newValue: false });
  grid.setNodesSelected({ nodes, newValue: true });
  if (nodes[0]?.displayed) grid.ensureNodeVisible(nodes[0]);
}

export function listen() {
  byId("data-toggle").addEventListener("click", ({ currentTarget }) => {
    byId("data-view").hidden = !byId("data-view").hidden;
    currentTarget.ariaPressed = !byId("data-view").hidden;
    load();
  });
  for (const type of ["click", "keyup"]) delegate(type, "#data-view .ag-row", () => setTimeout(selectOnMap));
  pointing("#data-view .ag-row", (row) => hover(row ? Number(row.getAttribute("row-id")) : NONE));
  on("frame filter", load);
  on("selection", () => queueMicrotask(selectInGrid));
}
