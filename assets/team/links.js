// @ts-check
// The parts of the Share dialog that tell the kinds of guest link apart (core/workspace/sharing.py).
import { button, element } from "../dom.js";
import { counted } from "../wording.js";
import { choose } from "./asking.js";

export const KINDS = {
  look: ["Look only", "They see this page, always up to date."],
  label: ["Label with us", "Their labels join this map, under their name."],
  copy: ["Own copy", "Each teaches a copy, and yours is untouched."],
};

/** Returns radio buttons called `kind`. */
export function kindChoice() {
  const choices = Object.entries(KINDS).map(([value, [title, meaning]]) => {
    const radio = element("input", { type: "radio", name: "kind", value, checked: value === "copy" });
    const words = element(
      "span",
      {},
      element("b", {}, title),
      element("span", { className: "note" }, meaning),
    );
    return element("label", {}, radio, words);
  });
  return element(
    "div",
    { className: "link-kinds", role: "radiogroup", ariaLabel: "Kind of link" },
    ...choices,
  );
}

/**
 * Returns a line on the labels that came by one link. It stays after the link is revoked.
 * @param {{ name: string, count: number }} labelled @param {() => void} takeOut
 */
export function labelsRow({ name, count }, takeOut) {
  const labels = counted(count, "label");
  const text = `Their ${labels} will no longer count. They stay in the log, and Undo on each question’s map brings them back.`;
  const ask = async () =>
    (await choose(`Take out the labels of ${name}?`, text, ["Take them out"])) && takeOut();
  const parts = [element("b", {}, name), element("span", { className: "note" }, `${labels} in this map`)];
  return element("div", {}, element("div", {}, ...parts, button("Take out…", ask, "link")));
}
