// What is chosen (the Item tab) and what is browsed (the Pictures tab). The server fills both in.
import { byId, setProps } from "../dom.js";
import { reveal } from "../stage/camera.js";
import { emit } from "../stage/events.js";
import { NONE, pointOf } from "../stage/packed.js";
import { openTab } from "../stage/tabs.js";
import { approach, fitPictures } from "./camera.js";
import { isSame, sky, starOf } from "./state.js";

const WORD_SPACING = 17; // pixels between pictures, from which a word's surroundings can be made out

function showTab(name) {
  openTab(`galaxy-${name}`);
  byId("tab-panel").scrollTop = 0;
}

export const queryBox = () => byId("galaxy-query").querySelector("input");

export function hover(thing) {
  if (isSame(thing, sky.hovered)) return;
  sky.hovered = thing;
  emit("hover");
}

export function choose(thing) {
  sky.chosen = thing;
  setProps("galaxy-chosen", { data: thing });
  showTab(thing ? "item" : sky.browsed ? "browser" : "overview");
  emit("chosen");
}

/** Where the chosen thing is, or is gliding to. */
export function chosenPoint() {
  if (sky.chosen?.kind === "picture") return pointOf(sky.pictures.goal, sky.chosen.value);
  return starOf(sky.chosen) === NONE ? null : pointOf(sky.words.goal, starOf(sky.chosen));
}

export function goTo(thing) {
  choose(thing);
  if (thing.kind === "word") approach(chosenPoint(), WORD_SPACING);
  else reveal(chosenPoint());
}

export function browse(selection) {
  if (selection && sky.chosen) choose(null);
  sky.browsed = selection;
  if (selection?.kind !== "query") queryBox().value = "";
  history.replaceState(
    null,
    "",
    selection?.kind === "query" ? `?${new URLSearchParams({ q: selection.value })}` : location.pathname,
  );
  setProps("galaxy-browsed", { data: selection });
  showTab(selection ? "browser" : sky.chosen ? "item" : "overview");
  light(null);
  emit("browsed");
}

export function browseGalaxy(number) {
  browse({ kind: "galaxy", value: number });
  fitPictures(sky.frame.regions.find((region) => region.number === number).rows);
}

export function search(query) {
  queryBox().value = query;
  browse(query.trim() ? { kind: "query", value: query } : null);
}

export function light(rows) {
  sky.lit = sky.browsed && rows?.length ? rows : null;
  emit("lit");
}

export function clear() {
  if (sky.chosen) choose(null);
  else browse(null);
}
