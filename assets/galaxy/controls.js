// The toolbar, the sky's tools, the keyboard and the status line.
import { byId, delegate, element, setProps } from "../dom.js";
import { pan } from "../stage/camera.js";
import * as stageControls from "../stage/controls.js";
import { strideOf } from "../stage/controls.js";
import { on } from "../stage/events.js";
import { counted } from "../wording.js";
import { shown } from "./arrangement.js";
import { fit, zoom } from "./camera.js";
import { send } from "./commands.js";
import { runSearch } from "./panel.js";
import * as ring from "./ring.js";
import { clear, queryBox } from "./selection.js";
import { sky } from "./state.js";

const THRESHOLDS = ["min_simi", "max_dist", "min_conf"];

let news = ""; // what the last change did, until something else is chosen

const escape = () => (ring.isOpen() ? ring.close() : clear());

const arrow = ([right, up]) => (ring.isOpen() && right ? ring.turn(right) : pan(...strideOf([right, up])));

const KEYS = { f: () => byId("find").focus(), "/": () => queryBox().focus() };

function hint() {
  if (sky.busy || !sky.frame) return sky.frame ? "Working…" : "";
  if (news) return news;
  if (sky.chosen) return "Choose what it belongs to in the side panel, and the layout follows.";
  if (sky.lit) return `${counted(sky.lit.length, "picture")} lit. Open them in the Map to steer them.`;
  if (shown.thumbnails.length) return "Point at a word for its pictures, or click a picture for its caption.";
  return "Point at a word for its pictures. Scroll to zoom in for more words, then pictures.";
}

function refresh() {
  for (const [id, can] of [
    ["undo", "canUndo"],
    ["redo", "canRedo"],
    ["reset", "canReset"],
  ]) {
    // Reset is also the way out when the saved choices no longer fit the files, and there is no frame.
    byId(id).disabled = sky.busy || !(sky.frame?.[can] ?? id === "reset");
  }
  byId("hint").textContent = hint();
  byId("clear").hidden = !sky.chosen && !sky.browsed;
}

function showChoices() {
  if (!sky.frame || sky.busy) return;
  const { choices, example } = sky.frame;
  for (const name of THRESHOLDS) {
    setProps(name, { value: choices[name] });
    byId(name).nextElementSibling.textContent = choices[name].toFixed(2);
  }
  setProps("galaxy-words-from", { value: JSON.stringify(choices.columns) });
  queryBox().placeholder = example ? `Search the pictures, such as: ${example}` : "Search the pictures";
  byId("galaxy-star-names").replaceChildren(...sky.words.names.map((value) => element("option", { value })));
}

export function tell(text) {
  news = text;
  refresh();
}

export function listen() {
  const box = element("input", {
    type: "search",
    className: "form-control",
    ariaLabel: "Search the pictures",
    autocomplete: "off",
  });
  byId("galaxy-query").lastElementChild.before(box);
  box.addEventListener("input", () => box.value || runSearch(""));
  delegate("submit", "#galaxy-query", (_, event) => {
    event.preventDefault();
    if (sky.frame) runSearch(box.value || sky.frame.example);
  });
  for (const name of ["undo", "redo", "reset"]) byId(name).addEventListener("click", () => send(name));
  byId("clear").addEventListener("click", clear);
  delegate(
    "input",
    ".threshold input",
    (slider) => (slider.nextElementSibling.textContent = slider.valueAsNumber.toFixed(2)),
  );
  for (const name of THRESHOLDS) {
    byId(name).addEventListener("change", () =>
      send("set_thresholds", Object.fromEntries(THRESHOLDS.map((each) => [each, byId(each).valueAsNumber]))),
    );
  }
  byId("galaxy-words-from").addEventListener("change", ({ target }) =>
    send("set_columns", { columns: JSON.parse(target.value) }),
  );
  stageControls.listen({ zoom, fit, escape, arrow, keys: KEYS, isReady: () => sky.frame });
  box.placeholder = "Search the pictures";
  on("busy", showChoices);
  on("busy lit loaded", refresh);
  on("chosen browsed", () => tell(""));
}
