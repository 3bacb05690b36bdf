// Runs in the notebook's own page, inlined in a cell's output: only the browser knows what it can reach.

/**
 * Whether Steermap answers at `address`. From another origin, all that can be seen is that something does.
 * @param {string} address
 * @returns {Promise<boolean>}
 */
async function answers(address) {
  try {
    const response = await fetch(`${address}healthz`, {
      mode: "no-cors",
      signal: AbortSignal.timeout(10000),
    });
    return response.ok || response.type === "opaque";
  } catch {
    return false;
  }
}

/**
 * If the frame's address leads nowhere, tries Jupyter's proxy. Failing that too, shows what to do.
 * @param {string} id Of the element that holds the frame, its link and the advice.
 * @param {string} proxied The page's path by way of jupyter-server-proxy, below Jupyter's own.
 */
export async function connect(id, proxied) {
  const config = document.getElementById("jupyter-config-data")?.textContent;
  const output = document.getElementById(id);
  const frame = output?.querySelector("iframe");
  if (!config || !output || !frame || (await answers(frame.src))) return;

  const address = JSON.parse(config).baseUrl + proxied;
  if (await answers(address)) {
    frame.src = address;
    output.querySelector("a")?.setAttribute("href", address);
  } else {
    for (const part of output.children) part.toggleAttribute("hidden");
  }
}
