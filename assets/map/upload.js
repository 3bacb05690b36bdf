// Adding files, from the button or by dropping them on the map.
import { byId } from "../dom.js";
import { acceptDrops, pickFiles, sendFiles } from "../sending.js";
import { send } from "./commands.js";

// Not awaited: once the files have arrived, the map shows its own progress.
const add = (chosen) => sendFiles(chosen, (upload) => void send("add", { upload }));

export function listen() {
  byId("add").addEventListener("click", () => pickFiles(add));
  acceptDrops("#page:not(:has(> header.guest)) #stage", add);
}
