// "What next?": lights the items that the model is most torn about.
import { announce } from "../stage/channel.js";
import { emit, on } from "../stage/events.js";
import { counted } from "../wording.js";
import { send } from "./commands.js";
import { map } from "./state.js";

let suggested = null;
let askedAt = null; // the step; a new colouring of it keeps the suggestions

export async function suggest() {
  const { answer } = await send("suggest");
  if (!answer) return;
  if (!answer.length)
    return announce(
      "Teach two or more groups first; then the items torn between them can be found.",
      "passing",
    );
  map.found = suggested = new Set(answer.map((id) => map.rowOf.get(id)));
  askedAt = map.frame.step;
  emit("look");
  announce(
    `The map is least sure of the ${counted(answer.length, "item")} ringed in blue. Drag each to its group, then update.`,
    "passing",
  );
}

on("frame", () => {
  if (map.found === suggested && map.frame.step !== askedAt) map.found = null;
});
