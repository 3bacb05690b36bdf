// The Item tab's pictures, as large as the window allows.
import { closer, openDialog } from "../dialog.js";
import { delegate, element } from "../dom.js";
import { map, titleOf } from "./state.js";

export function listen() {
  delegate("click", "#panel .saliency button", (pressed) => {
    const figures = pressed.closest(".saliency").cloneNode(true);
    for (const each of figures.querySelectorAll("button")) each.replaceWith(...each.children);
    const original = element(
      "a",
      { href: figures.dataset.original, target: "_blank" },
      "Open the whole picture",
    );
    original.className = "button";
    openDialog(titleOf(map.chosen), [figures], [original, closer("Close")]).classList.add("closer-look");
  });
}
