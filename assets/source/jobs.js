// @ts-check
// Follows a job that a route has started (app/routes/sources.py), with its progress in a dialog.
import { ask } from "../api.js";
import { element } from "../dom.js";

/** @typedef {{ key: string, status: string, stage: string, done: number, total: number, message: string, result: any }} Job */

/**
 * Resolves to the job's result, and rejects with its message. Closing the dialog cancels it.
 * @param {HTMLDialogElement} dialog @param {Promise<Job>} starting @param {AbortSignal} [outdated]
 */
export async function follow(dialog, starting, outdated) {
  const [words, bar] = [element("span", {}, "Working…"), element("progress", { ariaLabel: "Progress" })];
  const shown = element("div", { className: "job" }, element("div", {}, words), bar);
  try {
    let job = await starting;
    while (job.status === "running") {
      dialog.querySelector("footer")?.before(shown);
      words.textContent = `${job.stage}…`;
      if (job.total) bar.value = job.done / job.total;
      else bar.removeAttribute("value");
      if (!dialog.open || outdated?.aborted) await ask("DELETE", `jobs/${job.key}`);
      job = await ask("GET", `jobs/${job.key}`);
    }
    if (job.status !== "done") throw new Error(job.message);
    return job.result;
  } finally {
    shown.remove();
  }
}

/** Loads the page again at the map's latest step. */
export function reopen() {
  const address = new URL(location.href);
  address.searchParams.delete("step");
  history.replaceState(null, "", address);
  location.reload();
}
