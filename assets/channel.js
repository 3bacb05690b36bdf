// A page asks the server for one thing at a time, through a Dash store, and follows the job that does it.
import { byId, element, setProps } from "./dom.js";

const PULSE_MS = 2500;
const HEALTH = new URL("../healthz", import.meta.url);
const OFFLINE = "The server does not answer. Nothing is lost; try again when it is back.";

/** A message of the browser's own over the stage, in the place of the server's. Null takes it away. */
export function announce(text, tone = "failed") {
  byId("stage").querySelector(":scope > .notice")?.remove();
  if (text) byId("stage").append(element("div", { className: `notice ${tone}`, role: "status" }, text));
}

/** `store` takes the commands. `showBusy` hears whether any is waiting or under way. */
export function openChannel(store, showBusy) {
  let [serial, waiting, queue] = [0, 0, Promise.resolve()];
  let current = null; // { resolve, meanwhile }

  const ask = (message) => setProps(store, { data: { serial: ++serial, ...message } });

  // Dash tells nobody when a request fails, and the page must not stay busy for ever.
  const checkPulse = () =>
    fetch(HEALTH).catch(() => {
      announce(OFFLINE);
      current.resolve({ status: "failed" });
    });

  /** Resolves to the final reply, with its `status` and the command's `answer`.
   * `meanwhile` hears, once, any answer that the command gives while it is still running. */
  function send(name, args = {}, meanwhile = null) {
    showBusy(++waiting > 0);
    queue = queue.then(async () => {
      const pulse = setInterval(checkPulse, PULSE_MS);
      announce(null);
      const reply = await new Promise((resolve) => {
        current = { resolve, meanwhile };
        ask({ name, arguments: args });
      });
      clearInterval(pulse);
      showBusy(--waiting > 0);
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
    ask({ job: reply.job });
  }

  return { send, hear };
}
