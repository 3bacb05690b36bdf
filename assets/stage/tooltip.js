import { byId } from "../dom.js";
import { stage } from "./camera.js";

const GAP = 10;
const MARGIN = 6;

/** Shows `content` below a box of the stage, or above it where there is no room. */
export function showTooltip(box, ...content) {
  const tooltip = byId("tooltip");
  tooltip.hidden = false;
  tooltip.replaceChildren(...content);
  const { offsetWidth: width, offsetHeight: height } = tooltip;
  const left = Math.min(Math.max((box.left + box.right - width) / 2, MARGIN), stage.width - width - MARGIN);
  const top = box.bottom + GAP + height < stage.height ? box.bottom + GAP : box.top - GAP - height;
  const beside = box.right + GAP + width < stage.width ? box.right + GAP : box.left - GAP - width;
  tooltip.style.translate = top < 0 ? `${beside}px ${(stage.height - height) / 2}px` : `${left}px ${top}px`;
}

export function hideTooltip() {
  byId("tooltip").hidden = true;
}
