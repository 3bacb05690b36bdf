// "Learn by": a menu of radio buttons, whose own button names the one that is chosen.
import { byId, delegate } from "../dom.js";

export function listen() {
  const menu = byId("learner-menu");
  const close = () => {
    menu.open = false;
    menu.querySelector("summary").focus();
  };
  menu.addEventListener("change", ({ target }) => {
    menu.querySelector("summary b").textContent = target.labels[0].querySelector("b").textContent;
  });
  menu.addEventListener("toggle", () => menu.open && menu.querySelector(":checked").focus());
  // The arrow keys click too, but with no `detail`, and must leave the menu open.
  delegate("click", "#learner .form-check", (_, { detail }) => detail && setTimeout(close));
  delegate("keydown", "#learner", (_, event) => {
    if (event.key !== "Enter") return;
    event.preventDefault();
    close();
  });
}
