// The line under the map: what just happened, and what to do next.
import { byId } from "../dom.js";
import { tool } from "../stage/controls.js";
import { on } from "../stage/events.js";
import { NONE } from "../stage/packed.js";
import { counted } from "../wording.js";
import { counts, hasDrags } from "./foreground.js";
import { MAX_TAGGED } from "./marks.js";
import { showOffer } from "./offers.js";
import { map, titleOf } from "./state.js";

let narration = null;
let isChoiceNew = false; // whether an item was chosen since the last step

/** Words that stand in for the usual hint, until called with null. */
export function narrate(text) {
  narration = text;
  refresh();
}

const isKeyboarding = () => byId("stage").matches(":focus-visible");

function hint() {
  const { frame, foreground, lassoed, joining } = map;
  if (!frame.mayTeach) return frame.verdict || "Point at an item to see it, or click it to see more.";
  if (joining) return `Drop here to add to ${joining}.`;
  if (tool() === "lasso") return "Draw a loop round some items.";
  if (isKeyboarding() && isChoiceNew && !foreground.has(map.chosen))
    return `${titleOf(map.chosen)}. The arrow keys move it; N and P choose another.`;
  if (foreground.size && !hasDrags())
    return `${counted(foreground.size, "item")} in the foreground. To teach the map, drag some.`;
  if (foreground.size === 1) return "1 item in the foreground. Drag another to compare it with.";
  const examples = [...foreground.keys()].filter(counts).length;
  if (examples < foreground.size)
    return `${counted(foreground.size, "item")} in the foreground. The ${foreground.size - examples} that you only clicked will get no label.`;
  if (foreground.size)
    return `${counted(foreground.size, "item")} in the foreground. Press Update layout when ready.`;
  if (lassoed.size)
    return `${counted(lassoed.size, "item")} lassoed. Drag one to move them all, or name them.`;
  if (isKeyboarding() && frame.action === "start")
    return "Press N to choose an item, then move it with the arrow keys.";
  if (frame.action === "start") return "Drag two or more items into piles, then Update layout.";
  if (["teach", "group", "back", "undo"].includes(frame.action) && frame.steady && frame.verdict)
    return `${frame.summary}. ${frame.verdict}`;
  if (frame.action === "group") return `${frame.summary}. Update layout sorts the rest.`;
  if (frame.action === "teach" && frame.againstAll)
    return `${frame.summary}. It compared them with all the others.`;
  if (frame.action === "teach" && frame.sampled.length)
    return `${frame.summary}. Dashed rings: some that it compared them with.`;
  if (frame.action === "teach" && frame.taught.length) return `${frame.summary}. They are marked in orange.`;
  if (frame.action === "add" && frame.added.length > MAX_TAGGED)
    return `${frame.summary}. They have dotted rings.`;
  return `${frame.summary}.`;
}

function refresh() {
  const text = narration ?? hint();
  if (byId("hint").textContent !== text) byId("hint").textContent = byId("hint").title = text;
  byId("clear").hidden = !map.foreground.size || narration !== null;
  showOffer(narration !== null);
  byId("line-legend").hidden = map.foreground.size < 2;
}

export function listen() {
  on("selection", () => (isChoiceNew = map.chosen !== NONE));
  on("frame", () => (isChoiceNew = false));
  on("frame foreground selection drag tool", refresh);
  for (const type of ["focus", "blur"]) byId("stage").addEventListener(type, refresh);
}
