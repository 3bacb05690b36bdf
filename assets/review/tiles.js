// @ts-check
// One item in the gallery. What a person said is a solid tag, and a guess a dashed one.
import { closer, openDialog } from "../dialog.js";
import { element } from "../dom.js";

/** @typedef {import("./session.js").Tile} Tile */

/** @param {Tile} tile @param {string | undefined} colour of its group */
export function tileNode(tile, colour) {
  const made = element("div", { className: "tile", role: "option", title: tile.title });
  made.dataset.id = tile.id;
  made.style.setProperty("--colour", colour ?? "var(--muted)");
  const caption = element("div", { className: "caption" }, ...tag(tile), element("small", {}, tile.note));
  made.append(element("div", { className: "content" }, ...content(tile, tile.picture)), caption);
  made.ariaLabel = `${tile.title || "The item to check"}. ${caption.textContent}`;
  return made;
}

/** @param {Tile} tile */
export function lookCloser(tile) {
  const body = element("div", { className: "closer" }, ...content({ ...tile, title: "" }, tile.original));
  openDialog(tile.title || "The item to check", [body], [closer("Close")]).classList.add("closer-dialog");
}

/** @param {Tile} tile @param {string | null} src */
function content({ title, text, cells }, src) {
  if (src) return [element("img", { src, alt: "", draggable: false, referrerPolicy: "no-referrer" })];
  const rows = (cells ?? []).map(([name, value]) =>
    element("div", { className: "cell" }, element("span", {}, name), value),
  );
  const isRepeated = text?.startsWith(title.replace(/…$/, "")); // a text with no title is named by its start
  return [
    ...(isRepeated ? [] : [element("b", {}, title)]),
    ...(text ? [element("p", {}, text)] : []),
    ...rows,
  ];
}

/** @param {Tile} tile */
function tag({ group, source, confidence, by }) {
  if (!group) return [];
  if (source !== "guessed")
    return [
      element("span", { className: "tag said", title: `${source} by ${by ?? "someone"}` }, `✓ ${group}`),
    ];
  const percent = Math.min(Math.round(100 * (confidence ?? 0)), 99);
  return [
    element("span", { className: "tag guessed", title: "A guess" }, `${group}?`),
    element("small", {}, `${percent}%`),
  ];
}
