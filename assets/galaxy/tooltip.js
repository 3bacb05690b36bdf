// The caption of the picture under the pointer, with its thumbnail while it is only a dot.
import { byId, element } from "../dom.js";
import { boxAround } from "../map/geometry.js";
import { shown } from "./arrangement.js";
import { stage } from "./camera.js";
import { on, sky } from "./state.js";
import { thumbnailUrl } from "./thumbnails.js";

on("hover", () => {
  const [tooltip, row] = [byId("tooltip"), sky.hovered?.kind === "picture" ? sky.hovered.value : null];
  byId("stage").classList.toggle("over-thing", sky.hovered !== null);
  tooltip.hidden = row === null;
  if (tooltip.hidden) return;

  const [button, origin] = [
    document.querySelector(`[data-row="${row}"]:is(:hover, :focus-visible)`),
    byId("stage").getBoundingClientRect(),
  ];
  const pictured = button?.getBoundingClientRect() ?? shown.thumbnails.find((each) => each.row === row)?.box;
  const [right, down] = button ? [-origin.left, -origin.top] : [0, 0];
  const box = pictured ?? boxAround(shown.places[row], 12);
  const caption = sky.scene.captions[row];
  tooltip.replaceChildren(
    ...(pictured ? [] : [element("img", { src: thumbnailUrl(row), alt: "" })]),
    element(
      "span",
      {},
      caption || sky.scene.ids[row],
      ...(caption && sky.scene.generated.includes(row)
        ? [element("span", { className: "made" }, "generated")]
        : []),
    ),
  );
  const { offsetWidth, offsetHeight } = tooltip;
  const left = Math.min(
    Math.max((box.left + box.right) / 2 + right - offsetWidth / 2, 6),
    stage.width - offsetWidth - 6,
  );
  const below = box.bottom + down + 8;
  tooltip.style.translate = `${left}px ${below + offsetHeight < stage.height ? below : box.top + down - 8 - offsetHeight}px`;
});
