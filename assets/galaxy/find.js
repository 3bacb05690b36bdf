// Finds a star as one types, or offers to add the word as a new one.
import { byId, element } from "../dom.js";
import { addFindBox, leaveFindBox } from "../stage/findbox.js";
import { send } from "./commands.js";
import { goTo } from "./selection.js";
import { sky } from "./state.js";

const LISTED = 8;

function suggest() {
  const typed = byId("find").value.trim().toLowerCase();
  byId("found").hidden = !typed || !sky.frame;
  if (byId("found").hidden) return;
  const rank = (name) => (name.toLowerCase() === typed) + name.toLowerCase().startsWith(typed);
  const matching = (names) =>
    names.filter((name) => name.toLowerCase().includes(typed)).sort((a, b) => rank(b) - rank(a));
  const entry = (text, remark, action, className = "") =>
    element(
      "button",
      { className, onclick: () => (leaveFindBox(), action()) },
      text,
      element("small", {}, remark),
    );
  const [stars, hidden] = [matching(sky.words.names).slice(0, LISTED), matching(sky.frame.hidden)];
  const add = (word) => () => send("add_word", { word });
  byId("found").replaceChildren(
    ...stars.map((name) =>
      entry(name, sky.frame.mentions[sky.starByName.get(name)].toLocaleString("en"), () =>
        goTo({ kind: "word", value: name }),
      ),
    ),
    ...hidden.map((name) => entry(name, "hidden: bring it back", add(name))),
    ...([...stars, ...hidden].some((name) => rank(name) === 2)
      ? []
      : [entry(`Add “${typed}” as a word`, "", add(typed), "meaning")]),
  );
}

export const listen = () => addFindBox("Find or add a word", { search: suggest, close: leaveFindBox });
