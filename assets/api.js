// Requests to the routes of app/routes.

export const ROOT = new URL("../", import.meta.url);

/** Resolves to the response. Rejects with an error whose message is fit to show. */
export async function request(method, path, body, signal) {
  const isJson = body !== undefined && !(body instanceof Blob);
  const content = isJson
    ? { body: JSON.stringify(body), headers: { "Content-Type": "application/json" } }
    : { body };
  const response = await fetch(new URL(path, ROOT), { method, signal, ...content }).catch((error) => {
    throw signal?.aborted ? error : new Error("The server does not answer. Try again when it is back.");
  });
  if (response.ok) return response;
  throw Object.assign(new Error(await reason(response)), { status: response.status });
}

export async function ask(...what) {
  const response = await request(...what);
  return response.status === 204 ? null : response.json();
}

async function reason(response) {
  if (response.status === 413)
    return "The server, or a proxy before it, refuses a request this large. Tell the host.";
  const isOurs = response.headers.get("Content-Type")?.startsWith("text/plain");
  return isOurs ? response.text() : `That did not work (${response.status}). Try again.`;
}

export function save(blob, name) {
  const link = Object.assign(document.createElement("a"), {
    href: URL.createObjectURL(blob),
    download: name,
  });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
