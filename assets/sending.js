// Files to the server, in slices that the browser reads from disk as it sends them (app/routes/uploads.py).
import { ask } from "./api.js";
import { closer, openDialog } from "./dialog.js";
import { element } from "./dom.js";
import { counted } from "./wording.js";

const PIECE = 8 * 2 ** 20;
const LANES = 3;

const isHidden = (path) => path.split("/").some((part) => part.startsWith("."));

/** Lets the user choose files, or a folder. `receive` gets a list of { path, file }. */
export function pickFiles(receive, { folder = false } = {}) {
  const onchange = ({ target }) =>
    receive([...target.files].map((file) => ({ path: file.webkitRelativePath || file.name, file })));
  element("input", { type: "file", multiple: true, webkitdirectory: folder, onchange }).click();
}

/** Hands `receive` the promise of whatever is dropped on `zone`, with folders opened. */
export function acceptDrops(zone, receive) {
  for (const type of ["dragover", "dragleave", "drop"]) {
    document.addEventListener(type, (event) => {
      const target = event.target.closest?.(zone);
      if (!target || !event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      target.classList.toggle("receiving", type === "dragover");
      if (type !== "drop") return;
      const items = [...event.dataTransfer.items].filter(({ kind }) => kind === "file");
      receive(Promise.all(items.map(filesOf)).then((lists) => lists.flat()));
    });
  }
}

function filesOf(item) {
  const [entry, file] = [item.webkitGetAsEntry(), item.getAsFile()];
  return entry?.isDirectory ? filesBelow(entry) : [{ path: file.name, file }];
}

async function filesBelow(entry) {
  if (entry.name.startsWith(".")) return [];
  if (entry.isFile)
    return [{ path: entry.fullPath.slice(1), file: await new Promise(entry.file.bind(entry)) }];
  const [reader, found] = [entry.createReader(), []];
  // A reader gives a hundred entries at a time.
  for (let some; (some = await new Promise(reader.readEntries.bind(reader))).length;) {
    found.push(await Promise.all(some.map(filesBelow)));
  }
  return found.flat(2);
}

/** Sends the files behind a dialog that shows progress, and then calls `use` with the upload's key. */
export function sendFiles(chosen, use) {
  const [words, amount] = [
    element("span", {}, "Looking at the files…"),
    element("span", { className: "note" }),
  ];
  const bar = element("progress", { ariaLabel: "Sent so far" });
  const job = element("div", { className: "job" }, element("div", {}, words, amount), bar);
  const [cancel, stop] = [closer("Cancel"), new AbortController()];
  const dialog = openDialog("Sending your files", [job], [cancel]);
  const warn = (event) => event.preventDefault();
  dialog.addEventListener("close", () => stop.abort());

  return dialog.attempt(async () => {
    let upload = null;
    addEventListener("beforeunload", warn);
    try {
      const files = (await chosen).filter(({ path }) => !isHidden(path));
      if (!files.length) throw new Error("There are no files in what was chosen.");
      const bytes = files.reduce((sum, { file }) => sum + file.size, 0);
      words.textContent = files.length === 1 ? files[0].path : counted(files.length, "file");
      ({ upload } = await ask("POST", "uploads", { bytes, files: files.length }));
      await sendAll(upload, files, stop.signal, (sent) => {
        amount.textContent = `${sizeOf(sent)} of ${sizeOf(bytes)}`;
        bar.value = sent / Math.max(bytes, 1);
      });
      removeEventListener("beforeunload", warn);
      await use(upload);
      dialog.close();
    } catch (error) {
      stop.abort();
      removeEventListener("beforeunload", warn);
      if (upload) ask("DELETE", `uploads/${upload}`).catch(() => {}); // failing that, it is swept later
      [job.hidden, cancel.textContent, dialog.firstChild.textContent] = [
        true,
        "Close",
        "These files were not added",
      ];
      throw error;
    }
  });
}

async function sendAll(upload, files, signal, report) {
  const waiting = files.values();
  let sent = 0;
  async function lane() {
    for (const { path, file } of waiting) {
      for (let offset = 0; offset === 0 || offset < file.size; offset += PIECE) {
        const piece = file.slice(offset, offset + PIECE);
        await ask("PUT", `uploads/${upload}?${new URLSearchParams({ name: path, offset })}`, piece, signal);
        report((sent += piece.size));
      }
    }
  }
  await Promise.all(Array.from({ length: LANES }, lane));
}

function sizeOf(bytes) {
  const [unit, size] = [
    ["GB", 2 ** 30],
    ["MB", 2 ** 20],
  ].find(([, size]) => bytes >= size) ?? ["kB", 2 ** 10];
  return `${(bytes / size).toLocaleString("en", { maximumSignificantDigits: 3 })} ${unit}`;
}
