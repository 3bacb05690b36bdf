// The Find box of a toolbar and its list of results, `#found`, which the arrow keys walk.
import { byId, element } from "../dom.js";

/** Empties the box, and gives the keyboard back to the stage. */
export function leaveFindBox() {
  byId("find").value = "";
  byId("found").hidden = true;
  byId("stage").focus();
}

/** Made here, because Dash would put back the text of an input of its own. */
export function addFindBox(label, { search, close }) {
  const box = element("input", {
    id: "find",
    type: "search",
    className: "form-control",
    autocomplete: "off",
  });
  box.placeholder = box.ariaLabel = label;
  byId("found").before(box);
  box.addEventListener("input", search);
  box.closest(".find").addEventListener("keydown", (event) => {
    const choices = [box, ...byId("found").querySelectorAll("button")];
    const stride = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (stride) choices.at((choices.indexOf(event.target) + stride) % choices.length).focus();
    else if (event.key === "Escape") close();
    else if (event.key === "Enter" && event.target === box && !byId("found").hidden) choices[1]?.click();
    else return;
    event.preventDefault();
  });
}
