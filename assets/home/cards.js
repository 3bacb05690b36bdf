// Rename, duplicate, share, delete and stop. A button names its action and its map (components/home_page.py).
import { ask, ROOT } from "../api.js";
import { closeMenuOf, closer, openDialog } from "../dialog.js";
import { button, byId, delegate, element, setProps } from "../dom.js";
import { merge } from "../source/merging.js";
import { purge } from "../source/trash.js";
import { share } from "./share.js";

const refresh = () => byId("library") && setProps("library-poll", { data: Date.now() });

function rename({ key, name }) {
  const input = element("input", {
    className: "form-control",
    value: name,
    ariaLabel: "Name",
    maxLength: 200,
  });
  const save = () =>
    dialog.attempt(() => ask("PATCH", `maps/${key}`, { name: input.value }).then(() => done(dialog)));
  const dialog = openDialog(
    "Rename this map",
    [input],
    [closer("Cancel"), button("Rename", save, "primary")],
  );
  input.addEventListener("keydown", (event) => {
    if (event.key !== "Enter") return;
    event.preventDefault();
    save();
  });
  input.select();
}

function remove({ key, name, uploaded }) {
  const files =
    uploaded === undefined
      ? "The files that it was made from stay where they are."
      : "Its uploaded files go with it.";
  const warning = element(
    "p",
    {},
    `It goes into the trash for everybody, and its guest links stop working. ${files} For 30 days it can be restored from the home page.`,
  );
  const confirm = () =>
    dialog.attempt(async () => {
      await ask("DELETE", `maps/${key}`);
      if (byId("library")) done(dialog);
      else location.assign(new URL("home", ROOT));
    });
  const dialog = openDialog(
    `Delete “${name}”?`,
    [warning],
    [closer("Keep it"), button("Delete", confirm, "danger")],
  );
}

/** For an upload that could never be read, so there is nothing to ask about. */
const discard = ({ key }) =>
  ask("DELETE", `maps/${key}`).finally(() => location.assign(new URL("home", ROOT)));

function done(dialog) {
  dialog.close();
  refresh();
}

/** An action that asks nothing first, so it has a dialog only if it fails. */
const atOnce =
  (method, part) =>
  ({ key }) =>
    ask(method, `maps/${key}/${part}`).then(refresh, ({ message }) => {
      openDialog("That did not work", [element("p", {}, message)], [closer("Close")]);
    });

const ACTIONS = {
  rename,
  share,
  merge: (source) => merge(source, refresh),
  restore: (source) => atOnce("POST", "trash")(source),
  purge: (source) => purge(source, refresh),
  delete: remove,
  discard,
  duplicate: atOnce("POST", "copies"),
  stop: atOnce("DELETE", "opening"),
};

delegate("click", "[data-act]", (source) => {
  closeMenuOf(source);
  ACTIONS[source.dataset.act](source.dataset);
});
