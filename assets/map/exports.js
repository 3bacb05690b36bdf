// The exports that need what only the page knows: the lasso, and the view.
import { request, save } from "../api.js";
import { closeMenuOf } from "../dialog.js";
import { delegate } from "../dom.js";
import { announce } from "../stage/channel.js";
import { on } from "../stage/events.js";
import { lassoedIds } from "./selection.js";
import { map } from "./state.js";

const EXPORTS = {
  async lassoed(name) {
    const response = await request("POST", `export/${map.scene.key}/lassoed.csv?step=${map.frame.step}`, {
      ids: lassoedIds(),
    });
    save(await response.blob(), `${name}-lassoed.csv`);
  },
  async picture(name) {
    announce("Drawing the picture…", "working");
    save(await (await import("./picture.js")).picture(), `${name}.png`);
    announce(null);
  },
};

export function listen() {
  delegate("click", "[data-export]", (item) => {
    closeMenuOf(item);
    EXPORTS[item.dataset.export](item.dataset.name).catch(({ message }) => announce(message));
  });
  on("frame selection", () => {
    document.querySelector(".export [href*='groups.csv']").hidden = !map.frame.groups.length;
    const lassoed = document.querySelector("[data-export=lassoed]");
    if (lassoed) lassoed.disabled = !map.lassoed.size;
  });
}
