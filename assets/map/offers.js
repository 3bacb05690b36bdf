// The one shortcut that the status line offers, where there is a likely next thing to do.
import { byId } from "../dom.js";
import { shortened } from "../stage/ink.js";
import { NONE } from "../stage/packed.js";
import { send } from "./commands.js";
import * as foreground from "./foreground.js";
import { map, titleOf } from "./state.js";
import { suggest } from "./suggestions.js";

function offer() {
  const { frame, beneath } = map;
  if (!frame.mayTeach) return null;
  if (map.foreground.size) {
    if (beneath === NONE || foreground.counts(beneath) || !map.foreground.has(map.chosen)) return null;
    return {
      text: `Count ${shortened(titleOf(beneath))} too`,
      title: "You dropped an item on it, but it is not one of your examples",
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
  if (["start", "reset"].includes(frame.action) && frame.hasClusters && !frame.groups.length) {
    const showsClusters = frame.drawnBy === "neighbours";
    return {
      text: showsClusters ? "Show distances" : "Show clusters",
      title: showsClusters
        ? "Keep the large distances instead of the neighbours (WMDS)"
        : "Keep each item's neighbours instead of the large distances (t-SNE)",
      action: () => send("reset", { first_map: showsClusters ? "distances" : "neighbours" }),
    };
  }
  if (frame.steady && frame.groups.length > 1) {
    return {
      text: "What next?",
      title: "Point out the few items whose placement would teach the most",
      action: suggest,
    };
  }
  if (frame.steady || frame.action !== "teach" || !frame.taught.length) return null;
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
