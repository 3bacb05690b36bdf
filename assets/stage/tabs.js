// The side panel's tabs (components/stage.py). The arrow keys walk them, as in any tab list.
import { byId, delegate, setProps } from "../dom.js";

const tabs = () => [...document.querySelectorAll("[role=tab]")];

export const openedTab = () => byId("tab-panel").dataset.tab;

export function openTab(name) {
  if (name === openedTab()) return;
  for (const tab of tabs()) {
    tab.ariaSelected = tab.dataset.tab === name;
    tab.tabIndex = tab.dataset.tab === name ? 0 : -1;
  }
  const panel = byId("tab-panel");
  Object.assign(panel, { scrollTop: 0 }).dataset.tab = name;
  panel.setAttribute("aria-labelledby", `tab-${name}`);
  setProps("tab", { data: name });
}

delegate("click", "[role=tab]", ({ dataset }) => openTab(dataset.tab));
delegate("keydown", "[role=tab]", (tab, { key }) => {
  const stride = { ArrowLeft: -1, ArrowRight: 1 }[key];
  if (!stride) return;
  const next = tabs().at((tabs().indexOf(tab) + stride) % tabs().length);
  next.focus();
  openTab(next.dataset.tab);
});
