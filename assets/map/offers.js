// The one shortcut that the status line offers, where there is a likely next thing to do.
import { byId } from "../dom.js";
import { shortened } from "../stage/ink.js";
import { NONE } from "../stage/packed.js";
import * as foreground from "./foreground.js";
import { map, titleOf } from "./state.js";
import { suggest } from "./suggestions.js";

function offer() {
  const { frame, beneath } = map;
  if (map.foreground.size) {
    if (beneath === NONE || map.foreground.has(beneath) || !map.foreground.has(map.chosen)) return null;
    return {
      text: `Count ${shortened(titleOf(beneath))} too`,
      title: "You dropped an item on it, but only those ringed in orange are learned from",
      action: () => foreground.include([beneath]),
    };
  }
  if (foreground.canBringBack()) {
    return {
      text: "Bring back my drags",
      title: "Those of the round that you undid, to change them or to try another learner",
      action: foreground.bringBack,
    };
  }
  if (frame.action !== "teach" || !frame.taught.length) return null;
  // Only where groups are remembered do suggestions beat random picks.
  if (frame.steady) {
    return {
      text: "What next?",
      title: "Point out the few items whose placement would teach the most",
      action: suggest,
    };
  }
  return {
    text: "Build on this",
    title: "Put the items of the last round back where you dropped them, so that the next round refines it",
    action: foreground.repeatDrops,
  };
}

export function showOffer(isSilent) {
  const { text = "", title = "", action = null } = (isSilent ? null : offer()) ?? {};
  Object.assign(byId("offer"), { textContent: text, title, onclick: action, hidden: !action });
}
