// The caption of the picture under the pointer, with its thumbnail while it is only a dot.
import { byId, element } from "../dom.js";
import { boxOf } from "../stage/camera.js";
import { on } from "../stage/events.js";
import { boxAround } from "../stage/geometry.js";
import { hideTooltip, showTooltip } from "../stage/tooltip.js";
import { shown } from "./arrangement.js";
import { sky, thumbnailUrl } from "./state.js";

on("hover", () => {
  byId("stage").classList.toggle("over-thing", sky.hovered !== null);
  if (sky.hovered?.kind !== "picture") return hideTooltip();
  const row = sky.hovered.value;
  const button = document.querySelector(`[data-row="${row}"]:is(:hover, :focus-visible)`);
  const pictured = button ? boxOf(button) : shown.thumbnails.find((each) => each.row === row)?.box;
  const caption = sky.scene.captions[row];
  const words = element("span", {}, caption || sky.scene.ids[row]);
  if (caption && sky.scene.generated.includes(row)) {
    words.append(element("span", { className: "made" }, "generated"));
  }
  if (pictured) showTooltip(pictured, words);
  else
    showTooltip(boxAround(shown.places[row], 12), element("img", { src: thumbnailUrl(row), alt: "" }), words);
});
