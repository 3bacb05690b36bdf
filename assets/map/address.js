// The step on show is in the address, so Back, Forward, reload and a pasted link all lead to it.
import { ROOT } from "../api.js";
import { on } from "../stage/events.js";
import { send } from "./commands.js";
import { map } from "./state.js";

let returning = 0; // steps that Back or Forward has asked for, and that are not yet shown

const stepInAddress = () => Number(new URLSearchParams(location.search).get("step") ?? NaN);

function write(how) {
  history[how]({ isFollowing: map.isFollowing }, "", new URL(`e/${map.scene.key}?step=${map.frame.step}`, ROOT));
}

export function listen() {
  let isFirst = true;
  on("frame", () => {
    map.isFollowing = map.frame.isLatest || (isFirst ? Boolean(history.state?.isFollowing) : map.isCatchingUp);
    const isNewPlace = !isFirst && !map.isCatchingUp && stepInAddress() !== map.frame.step;
    const isWritten = stepInAddress() === map.frame.step && history.state?.isFollowing === map.isFollowing;
    if (!returning && !isWritten) write(isNewPlace ? "pushState" : "replaceState");
    map.isCatchingUp = false;
    isFirst = false;
  });
  addEventListener("popstate", async () => {
    if (Number.isNaN(stepInAddress())) return;
    returning++;
    await send("go_to", { number: stepInAddress() });
    if (!--returning) write("replaceState");
  });
}
