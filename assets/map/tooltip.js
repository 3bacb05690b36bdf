// The name of the item under the pointer and, for a document, how it begins.
import { byId, element } from "../dom.js";
import { isOnStage, stage } from "./camera.js";
import { labels } from "./labels.js";
import { markOf } from "./marks.js";
import { map, NONE, on, titleOf } from "./state.js";

function refresh() {
  const [tooltip, row] = [byId("tooltip"), map.hovered];
  byId("stage").classList.toggle("over-item", row !== NONE);
  const excerpt = map.scene?.excerpts?.[row];
  const isNamed = () => !excerpt && labels.get(row)?.text === titleOf(row);
  tooltip.hidden = row === NONE || map.dragged !== NONE || isNamed();
  if (tooltip.hidden) return;
  tooltip.replaceChildren(element("b", {}, titleOf(row)), ...(excerpt ? [element("p", {}, excerpt)] : []));
  const { x, y, height } = markOf(row);
  const { offsetWidth, offsetHeight } = tooltip;
  const below = y + height / 2 + 12;
  const left = Math.min(Math.max(x - offsetWidth / 2, 6), stage.width - offsetWidth - 6);
  const top = below + offsetHeight < stage.height ? below : y - height / 2 - 12 - offsetHeight;
  tooltip.style.translate = `${left}px ${top}px`;
  tooltip.hidden = !isOnStage([x, y]);
}

on("hover foreground look", refresh);
