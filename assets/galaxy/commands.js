// The Galaxy page's commands (app/pages/galaxy/commands.py), and what follows their answers.
import { openChannel } from "../channel.js";
import { element } from "../dom.js";
import { goTo } from "./selection.js";
import { emit, sky } from "./state.js";

const THEN = {
  add_word: (name) => goTo({ kind: "word", value: name }),
  open_in_map: (address) => location.assign(address),
  export({ name, text }) {
    const href = URL.createObjectURL(new Blob(["\ufeff", text], { type: "text/csv" })); // the mark is for Excel
    element("a", { href, download: name }).click();
    URL.revokeObjectURL(href);
  },
};

const channel = openChannel("galaxy-command", (busy) => {
  sky.busy = busy;
  emit("busy");
});

export const settle = channel.hear;

export async function send(name, args = {}) {
  const { status, answer } = await channel.send(name, args);
  if (status === "done") THEN[name]?.(answer);
}
