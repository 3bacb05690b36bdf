// The Map page's commands (app/pages/map/commands.py). One ends when the step that it leads to is on show.
import { byId } from "../dom.js";
import { announce, onCommand, openChannel } from "../stage/channel.js";
import { on } from "../stage/events.js";
import { choose } from "../team/asking.js";
import { lasso, lassoedIds } from "./selection.js";
import { map } from "./state.js";

const channel = openChannel("command", "notice", map);
let held = null; // a reply whose step's frame has yet to come, in a request of its own

export const send = channel.send;

/** What went wrong is out of date once the user is putting it right. */
export function dismissFailure() {
  announce(null);
  byId("notice").querySelector("[data-dismiss]")?.click();
}

export function hear(reply) {
  held = reply.step === map.frame.step ? null : reply;
  if (!held) channel.hear(reply);
}

on("frame", () => held && hear(held));

async function groupLassoed({ group }) {
  if (!group.trim()) return;
  const groups = Object.fromEntries(lassoedIds().map((id) => [id, group]));
  if ((await send("set_groups", { groups })).status === "done") lasso([]);
}

onCommand(async (name, { confirm, ...args }) => {
  if (confirm && !(await choose(confirm.title, confirm.text, [confirm.answer]))) return;
  if (name === "group_lassoed") groupLassoed(args);
  else send(name, args);
});
