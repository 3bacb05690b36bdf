// New data: dropped, chosen, or already on the server.
import { ask } from "../api.js";
import { closer, openDialog } from "../dialog.js";
import { button, delegate, element, icon } from "../dom.js";
import { acceptDrops, pickFiles, sendFiles } from "../sending.js";

const go = ({ address }) => location.assign(address);
const open = (chosen) => sendFiles(chosen, async (upload) => go(await ask("POST", `uploads/${upload}/map`)));

function browse() {
  const [place, list] = [element("p", { className: "note" }), element("div", { className: "folders" })];
  const openHere = button("Open this folder", null, "primary");
  const dialog = openDialog("Open data on the server", [place, list], [closer("Cancel"), openHere]);
  const pick = (path) => dialog.attempt(async () => go(await ask("POST", "folders/map", { path })));
  const row = (sign, name, onclick) =>
    element("button", { className: "quiet", onclick }, icon(sign), element("span", {}, name));

  const show = (wanted) =>
    dialog.attempt(async () => {
      const { path, parent, entries, more } = await ask(
        "GET",
        `folders?${new URLSearchParams({ path: wanted })}`,
      );
      place.textContent = path ?? "The folders that the host has opened to Steermap";
      Object.assign(openHere, { disabled: !path, onclick: () => pick(path) });
      list.replaceChildren(
        ...(path ? [row("arrow-90deg-up", "Up", () => show(parent))] : []),
        ...entries.map(({ name, path, isFolder }) =>
          row(isFolder ? "folder" : "file-earmark", name, () => (isFolder ? show : pick)(path)),
        ),
        more ? element("p", { className: "note" }, `And ${more.toLocaleString("en")} more.`) : "",
      );
    });
  show("");
}

const WAYS = {
  files: () => pickFiles(open),
  folder: () => pickFiles(open, { folder: true }),
  server: browse,
};

delegate("click", "[data-choose]", ({ dataset }) => WAYS[dataset.choose]());
acceptDrops(".home", open);
