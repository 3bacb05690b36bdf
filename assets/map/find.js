// Find by name or metadata as one types; for documents, also by meaning.
import { byId, element } from "../dom.js";
import { emit, on } from "../stage/events.js";
import { addFindBox, leaveFindBox } from "../stage/findbox.js";
import { counted } from "../wording.js";
import { send } from "./commands.js";
import { map, titleOf } from "./state.js";

const LISTED = 8;

let index = null; // folded names and keywords, made at the first search

on("scene", () => {
  index = null;
  map.found = null;
});

const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

/** Rows with every word of the query; those that have them in their name come first. */
function matches(query) {
  index ??= map.scene.ids.map((id, row) => {
    const name = folded(titleOf(row));
    return { row, name, all: `${name} ${folded(`${id} ${map.scene.keywords?.[row] ?? ""}`)}` };
  });
  const [whole, words] = [folded(query), folded(query).split(/\s+/)];
  const has = (text) => words.every((word) => text.includes(word));
  const rank = ({ name }) => (name === whole) + name.startsWith(whole) + has(name);
  return index
    .filter(({ all }) => has(all))
    .sort((a, b) => rank(b) - rank(a))
    .map(({ row }) => row);
}

function search() {
  const query = byId("find").value.trim();
  if (!query) return present(null);
  const rows = matches(query);
  const byMeaning = element(
    "button",
    { className: "meaning", onclick: () => searchMeaning(query) },
    `Search by meaning for “${query}”`,
  );
  present(
    rows,
    rows.length ? `${counted(rows.length, "item")} found` : "No name matches",
    map.scene.kind === "documents" ? [byMeaning] : [],
  );
}

async function searchMeaning(query) {
  byId("find").focus();
  const { answer } = await send("search", { query });
  if (answer && byId("find").value.trim() === query)
    present(
      answer.map((id) => map.rowOf.get(id)),
      "Closest in meaning",
    );
}

function present(rows, heading, extra = []) {
  map.found = rows && new Set(rows);
  byId("found").hidden = !rows;
  const entry = (row) => {
    const button = element("button", { onclick: close }, titleOf(row)); // `panel.js` chooses the item
    button.dataset.item = map.scene.ids[row];
    return button;
  };
  if (rows)
    byId("found").replaceChildren(
      element("small", {}, heading),
      ...rows.slice(0, LISTED).map(entry),
      ...extra,
    );
  emit("look");
}

function close() {
  present(null);
  leaveFindBox();
}

export const listen = () => addFindBox("Find", { search, close });
