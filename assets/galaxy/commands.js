// The Galaxy page's commands (app/pages/galaxy/commands.py), and what follows their answers.
import { save } from "../api.js";
import { onCommand, openChannel } from "../stage/channel.js";
import { goTo } from "./selection.js";
import { sky } from "./state.js";

const THEN = {
  add_word: (name) => goTo({ kind: "word", value: name }),
  open_in_map: (address) => location.assign(address),
  export: ({ name, text }) => save(new Blob(["\ufeff", text], { type: "text/csv" }), name), // the mark is for Excel
};

const channel = openChannel("galaxy-command", "galaxy-notice", sky);

export const hearReply = channel.hear;

export async function send(name, args = {}) {
  const { status, answer } = await channel.send(name, args);
  if (status === "done") THEN[name]?.(answer);
}

onCommand(send);
