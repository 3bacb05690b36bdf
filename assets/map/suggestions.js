// "What next?": lights the items that the model is most torn about, beside the ones that it was taught.
import { byId, counted } from "../dom.js";
import { announce } from "../channel.js";
import { send } from "./commands.js";
import { include } from "./foreground.js";
import { emit, map, on } from "./state.js";

let suggested = null;

async function suggest() {
  const { answer } = await send("suggest");
  if (!answer) return;
  if (!answer.length) return announce("Teach two or more piles first; then the items torn between them can be found.", "passing");
  include(map.frame.taught);
  map.found = suggested = new Set(answer.map((id) => map.rowOf.get(id)));
  emit("look");
  announce(`The map is least sure of the ${counted(answer.length, "item")} ringed in blue. Drag each to its pile, then update.`, "passing");
}

export function listen() {
  byId("suggest").addEventListener("click", suggest);
  on("foreground", () => {
    if (map.found === suggested && !map.foreground.size) map.found = null;
  });
}
