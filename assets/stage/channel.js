// A page asks the server for one thing at a time, through a Dash store, and follows the job that does it.
import { byId, delegate, element, isDashWaiting, setProps } from "../dom.js";
import { emit } from "./events.js";

const PULSE_MS = 1000;
const SILENT_PULSES = 3; // with no request under way and no reply, after which a command has failed
const OFFLINE = "The server does not answer. Nothing is lost; try again when it is back.";

/** A message of the browser's own over the stage, in the place of the server's. Null takes it away. */
export function announce(text, tone = "failed") {
  byId("stage").querySelector(":scope > .notice")?.remove();
  if (text) byId("stage").append(element("div", { className: `notice ${tone}`, role: "status" }, text));
}

/** Buttons and forms carry their command (components/widgets.py). `perform` gets its name and arguments. */
export function onCommand(perform) {
  const read = (source, fields = {}) => {
    const { name, ...args } = { ...JSON.parse(source.dataset.command), ...fields };
    perform(name, args);
  };
  const submit = (form) => read(form, Object.fromEntries(new FormData(form)));
  delegate("click", "button[data-command]", (button) => read(button));
  delegate("change", "form[data-on-change]", submit);
  delegate("submit", "form[data-command]", (form, event) => {
    event.preventDefault();
    document.activeElement.blur();
    if (!("onChange" in form.dataset)) submit(form);
  });
}

/** `store` takes the commands, and `notice` shows how they go. `state.busy` says whether any is unanswered. */
export function openChannel(store, notice, state) {
  let [serial, waiting, queue] = [0, 0, Promise.resolve()];
  let current = null; // { resolve, meanwhile, silence }

  delegate("click", "[data-cancel]", ({ dataset }) => setProps("cancel", { data: dataset.cancel }));
  delegate("click", "[data-dismiss]", () => setProps(notice, { children: null }));

  function count(change) {
    state.busy = (waiting += change) > 0;
    emit("busy");
  }

  function post(message) {
    current.silence = 0;
    setProps(store, { data: { serial: ++serial, ...message } });
  }

  // Dash tells nobody when a request fails, and the page must not stay busy for ever.
  function checkPulse() {
    current.silence = isDashWaiting() ? 0 : current.silence + 1;
    if (current.silence < SILENT_PULSES) return;
    announce(OFFLINE);
    current.resolve({ status: "failed" });
  }

  /** Resolves to the final reply, with its `status` and the command's `answer`.
   * `meanwhile` hears, once, any answer that the command gives while it is still running. */
  function send(name, args = {}, meanwhile = null) {
    count(1);
    queue = queue.then(async () => {
      const pulse = setInterval(checkPulse, PULSE_MS);
      announce(null);
      const reply = await new Promise((resolve) => {
        current = { resolve, meanwhile };
        post({ name, arguments: args });
      });
      clearInterval(pulse);
      count(-1);
      return reply;
    });
    return queue;
  }

  /** A running job is followed by asking again, so that no request can overtake a slow answer. */
  function hear(reply) {
    if (reply.serial !== serial) return;
    if (reply.status !== "running") return void current.resolve(reply);
    if (reply.answer) {
      current.meanwhile?.(reply.answer);
      current.meanwhile = null;
    }
    post({ job: reply.job });
  }

  return { send, hear };
}
