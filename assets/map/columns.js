// The dialog that chooses a table's columns (components/data_view.py).
import { byId, delegate, setProps } from "../dom.js";
import { send } from "./commands.js";

export async function apply(_clicks, names, pictures, features) {
  byId("columns-dialog").close();
  const { answer } = await send("choose_columns", { names, pictures, features });
  if (answer) location.assign(answer.address);
}

export function listen() {
  delegate("click", "#columns-open", () => byId("columns-dialog").showModal());
  delegate("click", "[data-features]", ({ dataset }) =>
    setProps("feature-columns", { value: JSON.parse(dataset.features) }),
  );
}
