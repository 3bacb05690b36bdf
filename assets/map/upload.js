// Adding files, from the button or by dropping them on the map. Each streams to the server by itself.
import { byId, element } from "../dom.js";
import { announce, send } from "./commands.js";
import { map } from "./state.js";

async function add(chosen) {
  const files = chosen.filter(({ name }) => !name.startsWith("."));
  if (!files.length) return;
  const batch = Array.from(crypto.getRandomValues(new Uint8Array(8)), (byte) => byte.toString(16).padStart(2, 0)).join("");
  for (const [index, file] of files.entries()) {
    announce(`Sending ${file.name} (${index + 1} of ${files.length})…`, "working");
    const address = `${map.scene.uploadUrl}/${batch}?name=${encodeURIComponent(file.name)}`;
    const response = await fetch(address, { method: "PUT", body: file }).catch(() => null);
    if (response?.ok) continue;
    return announce(response ? await response.text() : `${file.name} could not be sent. If it is a folder, zip it or choose its files.`);
  }
  await send("add", { batch });
}

export function listen() {
  byId("add").addEventListener("click", () => {
    element("input", { type: "file", multiple: true, onchange: ({ target }) => add([...target.files]) }).click();
  });
  const stage = byId("stage");
  for (const type of ["dragover", "dragleave", "drop"]) {
    stage.addEventListener(type, (event) => {
      if (!event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      stage.classList.toggle("receiving", type === "dragover");
      if (type === "drop") add([...event.dataTransfer.files]);
    });
  }
}
