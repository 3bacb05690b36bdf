// Asks the server for one thing at a time (app/pages/galaxy/commands.py).
import { byId, element, setProps } from "../dom.js";
import { goTo } from "./selection.js";
import { emit, sky } from "./state.js";

const PULSE_MS = 2500;
const HEALTH = new URL("../../healthz", import.meta.url);
const OFFLINE = "The server does not answer. Every finished change is saved; try again when it is back.";

const THEN = {
  add_word: (name) => goTo({ kind: "word", value: name }),
  open_in_map: (address) => location.assign(address),
  export({ name, text }) {
    const href = URL.createObjectURL(new Blob(["\ufeff", text], { type: "text/csv" })); // the mark is for Excel
    element("a", { href, download: name }).click();
    URL.revokeObjectURL(href);
  },
};

let serial = 0;
let queue = Promise.resolve();
let waiting = 0;
let finish = null;

export function send(name, args = {}) {
  setWaiting(+1);
  queue = queue.then(async () => {
    byId("stage").querySelector(":scope > .notice")?.remove();
    const pulse = setInterval(() => fetch(HEALTH).catch(giveUp), PULSE_MS); // Dash tells nobody when a request fails
    const { status, answer } = await new Promise((resolve) => {
      finish = resolve;
      setProps("galaxy-command", { data: { serial: ++serial, name, arguments: args } });
    });
    clearInterval(pulse);
    setWaiting(-1);
    if (status === "done") THEN[name]?.(answer);
  });
}

export function settle(reply) {
  if (reply.serial !== serial) return;
  if (reply.status === "running") setProps("galaxy-command", { data: { serial: ++serial, job: reply.job } });
  else finish(reply);
}

function giveUp() {
  byId("stage").append(element("div", { className: "notice failed", role: "status" }, OFFLINE));
  finish({ status: "failed" });
}

function setWaiting(change) {
  sky.busy = (waiting += change) > 0;
  emit("busy");
}
