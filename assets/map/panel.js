// The side panel: what to ask the server for, and its items' ties to the map.
import { byId, delegate, pointing } from "../dom.js";
import { NONE } from "../stage/packed.js";
import { openedTab, openTab } from "../stage/tabs.js";
import { revealItem } from "./camera.js";
import { choose, hover } from "./selection.js";
import { map } from "./state.js";

/** Only what the open tab shows is in the request, so nothing else makes it load again. */
export function request(tab, place, chosen, lassoed, method, previous) {
  const needs = { item: { chosen, method }, features: { method }, groups: { lassoed }, history: {} };
  const wanted = { ...place, tab, ...needs[tab] };
  if (wanted.chosen !== previous?.chosen) byId("tab-panel").scrollTop = 0;
  return JSON.stringify(wanted) === JSON.stringify(previous) ? window.dash_clientside.no_update : wanted;
}

/** The sliders already show a chosen row, so they stay. */
export function showItemTab() {
  if (openedTab() !== "features" || !map.scene.features) openTab("item");
}

const rowOf = (button) => map.rowOf.get(button?.dataset.item) ?? NONE;

pointing("[data-item]", (button) => hover(rowOf(button)));

delegate("click", "[data-item]", (button) => {
  if (rowOf(button) === NONE) return;
  choose(rowOf(button));
  revealItem(rowOf(button));
  hover(NONE);
  showItemTab();
});
