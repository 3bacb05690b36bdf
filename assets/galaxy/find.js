// Finds a star as one types, or offers to add the word as a new one.
import { byId, element } from "../dom.js";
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
    element("button", { className, onclick: () => (close(), action()) }, text, element("small", {}, remark));
  const [stars, hidden] = [matching(sky.words.names).slice(0, LISTED), matching(sky.frame.hidden)];
  const add = (word) => () => send("add_word", { word });
  byId("found").replaceChildren(
    ...stars.map((name) =>
      entry(name, sky.frame.mentions[sky.starOf.get(name)].toLocaleString("en"), () =>
        goTo({ kind: "word", value: name }),
      ),
    ),
    ...hidden.map((name) => entry(name, "hidden: bring it back", add(name))),
    ...([...stars, ...hidden].some((name) => rank(name) === 2)
      ? []
      : [entry(`Add “${typed}” as a word`, "", add(typed), "meaning")]),
  );
}

function close() {
  byId("find").value = "";
  byId("found").hidden = true;
  document.activeElement.blur();
}

function pressed(event) {
  const choices = [byId("find"), ...byId("found").querySelectorAll("button")];
  const stride = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (stride) choices.at((choices.indexOf(event.target) + stride) % choices.length).focus();
  else if (event.key === "Escape") close();
  else if (event.key === "Enter" && event.target === choices[0] && !byId("found").hidden) choices[1].click();
  else return;
  event.preventDefault();
}

export function listen() {
  // Made here, because Dash would put back the text of an input of its own.
  const label = "Find or add a word";
  const box = element("input", {
    id: "find",
    type: "search",
    className: "form-control",
    placeholder: label,
    ariaLabel: label,
    autocomplete: "off",
  });
  byId("found").before(box);
  box.addEventListener("input", suggest);
  box.closest(".find").addEventListener("keydown", pressed);
}
