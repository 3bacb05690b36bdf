// The name of the item under the pointer and, for a document, how it begins.
import { byId, element } from "../dom.js";
import { loupe } from "../review/map.js";
import { isOnStage } from "../stage/camera.js";
import { on } from "../stage/events.js";
import { boxAround } from "../stage/geometry.js";
import { NONE } from "../stage/packed.js";
import { hideTooltip, showTooltip } from "../stage/tooltip.js";
import { labels } from "./labels.js";
import { markOf } from "./marks.js";
import { map, titleOf } from "./state.js";

function refresh() {
  const row = map.hovered;
  byId("stage").classList.toggle("over-item", row !== NONE);
  if (row === NONE || map.dragged !== NONE) return hideTooltip();
  const [{ x, y, width, height }, excerpt] = [markOf(row), map.scene.excerpts?.[row]];
  const picture = loupe(row);
  const isNamed = !excerpt && !picture.length && labels.get(row)?.text === titleOf(row);
  if (isNamed || !isOnStage([x, y])) return hideTooltip();
  const words = [element("b", {}, titleOf(row)), ...(excerpt ? [element("p", {}, excerpt)] : [])];
  showTooltip(boxAround([x, y], width, height), ...picture, ...words);
}

on("hover foreground look", refresh);
