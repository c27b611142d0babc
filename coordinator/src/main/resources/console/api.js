// Talks to the coordinator that served this page.

async function request(path, options) {
  // fetch() rejects a URL with credentials, as in https://me:KEY@host/, so the base URL leaves them out.
  const reply = await fetch(new URL(path, location.origin + location.pathname), options).catch((failure) => {
    throw options.signal.aborted ? failure : new Error("The coordinator does not answer.");
  });
  if (!reply.ok) {
    const body = await reply.json().catch(() => ({}));
    throw Object.assign(new Error(body.error?.message ?? `HTTP ${reply.status}`), { status: reply.status });
  }
  return reply.text();
}

/** Calls an RPC, and returns its last message. */
export async function call(method, message, signal) {
  const headers = { "Content-Type": "application/json" };
  const lines = await request(`almagest.v1.${method}`, {
    method: "POST",
    headers,
    body: JSON.stringify(message),
    signal,
  });
  const last = JSON.parse(lines.trimEnd().split("\n").at(-1));
  if (last.error) {
    throw new Error(last.error.message);
  }
  return last;
}

export const metrics = (signal) => request("metrics", { signal });
