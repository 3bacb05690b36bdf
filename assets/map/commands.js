// The Map page's commands (app/pages/map/commands.py). One ends when the step that it leads to is on show.
import { openChannel } from "../channel.js";
import { delegate, setProps } from "../dom.js";
import { lasso, lassoedIds } from "./selection.js";
import { emit, map, on } from "./state.js";

const channel = openChannel("command", (busy) => {
  map.busy = busy;
  emit("busy");
});
let held = null; // a reply whose step's frame has yet to come, in a request of its own

export const send = channel.send;

export function hear(reply) {
  held = reply.step === map.frame.step ? null : reply;
  if (!held) channel.hear(reply);
}

on("frame", () => held && hear(held));

/** Buttons and forms of the side panel carry their command (components/widgets.py). */
async function perform(source, fields = {}) {
  const { name, ...args } = { ...JSON.parse(source.dataset.command), ...fields };
  if (name !== "group_lassoed") return send(name, args);
  if (!args.group.trim()) return;
  const { status } = await send("set_groups", {
    groups: Object.fromEntries(lassoedIds().map((id) => [id, args.group])),
  });
  if (status === "done") lasso([]);
}

delegate("click", "button[data-command]", (button) => perform(button));
delegate("submit", "form[data-command]", (form, event) => {
  event.preventDefault();
  document.activeElement.blur();
  if (!("onChange" in form.dataset)) perform(form, Object.fromEntries(new FormData(form)));
});
delegate("change", "form[data-on-change]", (form) => perform(form, Object.fromEntries(new FormData(form))));
delegate("click", "[data-cancel]", (button) => setProps("cancel", { data: button.dataset.cancel }));
delegate("click", "[data-dismiss]", () => setProps("notice", { children: null }));
