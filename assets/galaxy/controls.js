// The toolbar, the sky's tools, the keyboard and the status line.
import { byId, counted, delegate, element, setProps } from "../dom.js";
import { shown } from "./arrangement.js";
import { fit, pan, zoom } from "./camera.js";
import { send } from "./commands.js";
import { ask } from "./panel.js";
import * as ring from "./ring.js";
import { clear, queryBox } from "./selection.js";
import { on, sky } from "./state.js";

const THRESHOLDS = ["min_simi", "max_dist", "min_conf"];
const STRIDE = 80; // pixels per arrow key

let news = ""; // what the last change did, until something else is chosen

function useTool(mode = byId("stage").dataset.mode === "pan" ? "lasso" : "pan") {
  byId("stage").dataset.mode = mode;
  for (const each of ["pan", "lasso"])
    document.querySelector(`[data-tool=${each}]`).ariaPressed = each === mode;
}

const TOOLS = {
  pan: () => useTool("pan"),
  lasso: () => useTool("lasso"),
  in: () => zoom(1.7),
  out: () => zoom(1 / 1.7),
  fit,
};

const sideways = (sign) => () => (ring.isOpen() ? ring.turn(sign) : pan(-sign * STRIDE, 0));

const KEYS = {
  escape: () => (ring.isOpen() ? ring.close() : clear()),
  l: () => useTool(),
  f: () => byId("find").focus(),
  "/": () => queryBox().focus(),
  "+": TOOLS.in,
  "=": TOOLS.in,
  "-": TOOLS.out,
  0: fit,
  arrowleft: sideways(-1),
  arrowright: sideways(1),
  arrowup: () => pan(0, STRIDE),
  arrowdown: () => pan(0, -STRIDE),
};

const COMMAND_KEYS = {
  z: ({ shiftKey }) => byId(shiftKey ? "redo" : "undo").click(),
  y: () => byId("redo").click(),
};

function pressed(event) {
  const action = (event.ctrlKey || event.metaKey ? COMMAND_KEYS : KEYS)[event.key?.toLowerCase()];
  const isTaken = event.target.closest?.(
    event.key?.startsWith("Arrow") ? "input, select, aside, header" : "input:not([type=range]), select",
  );
  if (!action || !sky.frame || event.altKey || event.defaultPrevented || isTaken) return;
  event.preventDefault();
  action(event);
}

function hint() {
  if (sky.busy || !sky.frame) return sky.frame ? "Working…" : "";
  if (news) return news;
  if (sky.chosen) return "Choose what it belongs to in the side panel, and the layout follows";
  if (sky.lit) return `${counted(sky.lit.length, "picture")} lit. Open them in the Map to steer them`;
  if (shown.thumbnails.length) return "Point at a word for its pictures, or click a picture for its caption";
  return "Point at a word for its pictures. Scroll to zoom in for more words, then pictures";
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
  box.addEventListener("input", () => box.value || ask(""));
  delegate("submit", "#galaxy-query", (_, event) => {
    event.preventDefault();
    if (sky.frame) ask(box.value || sky.frame.example);
  });
  for (const name of ["undo", "redo", "reset"]) byId(name).addEventListener("click", () => send(name));
  byId("clear").addEventListener("click", clear);
  delegate("click", "[data-tool]", ({ dataset }) => sky.frame && TOOLS[dataset.tool]());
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
  addEventListener("keydown", pressed);
  addEventListener(
    "pointerdown",
    ({ target }) => (byId("options").open &&= byId("options").contains(target)),
    true,
  );
  box.placeholder = "Search the pictures";
  useTool("pan");
  on("busy", showChoices);
  on("busy lit loaded", refresh);
  on("chosen browsed", () => tell(""));
}
