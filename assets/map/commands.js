// Asks the server for one thing at a time (app/pages/map/commands.py) and waits for the step it leads to.
import { byId, delegate, element, setProps } from "../dom.js";
import { lasso, lassoedIds } from "./selection.js";
import { emit, map, on } from "./state.js";

const PULSE_MS = 2500;
const HEALTH = new URL("../../healthz", import.meta.url);
const OFFLINE = "The server does not answer. Your drags are kept; try again when it is back.";

let serial = 0;
let queue = Promise.resolve();
let waiting = 0;
let current = null; // { resolve, meanwhile, reply }

/** Resolves to the final reply, with its `status` and the command's `answer`.
 * `meanwhile` hears, once, any answer that the command gives while it is still running. */
export function send(name, args = {}, meanwhile = null) {
  setWaiting(+1);
  queue = queue.then(async () => {
    const pulse = setInterval(checkPulse, PULSE_MS);
    announce(null);
    const reply = await new Promise((resolve) => {
      current = { resolve, meanwhile };
      setProps("command", { data: { serial: ++serial, name, arguments: args } });
    });
    clearInterval(pulse);
    setWaiting(-1);
    return reply;
  });
  return queue;
}

export function hear(reply) {
  if (reply.serial !== serial) return;
  if (reply.status !== "running") {
    current.reply = reply;
    finishIfShown();
  } else if (reply.answer) {
    current.meanwhile?.(reply.answer);
    current.meanwhile = null;
  }
}

/** A message of the browser's own, in the place of the server's. */
export function announce(text, tone = "failed") {
  byId("stage").querySelector(":scope > .notice")?.remove();
  if (text) byId("stage").append(element("div", { className: `notice ${tone}`, role: "status" }, text));
}

// The step's frame comes in a request of its own, after the reply.
function finishIfShown() {
  if (current?.reply && current.reply.step === map.frame.step) current.resolve(current.reply);
}

on("frame", finishIfShown);

function setWaiting(change) {
  map.busy = (waiting += change) > 0;
  emit("busy");
}

// Dash tells nobody when a request fails, and the page must not stay busy for ever.
function checkPulse() {
  fetch(HEALTH).catch(() => {
    announce(OFFLINE);
    current.resolve({ status: "failed" });
  });
}

/** Buttons and forms of the side panel carry their command (components/widgets.py). */
async function perform(source, fields = {}) {
  const { name, ...args } = { ...JSON.parse(source.dataset.command), ...fields };
  if (name !== "group_lassoed") return send(name, args);
  if (!args.group.trim()) return;
  const { status } = await send("set_groups", { groups: Object.fromEntries(lassoedIds().map((id) => [id, args.group])) });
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
