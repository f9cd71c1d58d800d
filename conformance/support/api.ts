/** A server refused a request. The message is the server's own. */
export class ServerError extends Error {}

/** Sends a text as it is and anything else as JSON. Answers likewise, and throws a `ServerError` unless with a 2xx. */
export type Api = <Answer = unknown>(method: string, path: string, body?: unknown) => Promise<Answer>;

export function apiAt(url: string, headers: Record<string, string> = {}): Api {
  return async <Answer>(method: string, path: string, body?: unknown) => {
    const isText = typeof body === "string";
    const reply = await fetch(url + path, {
      method,
      headers: { ...headers, "Content-Type": isText ? "text/plain" : "application/json" },
      body: isText ? body : JSON.stringify(body),
    });
    const text = await reply.text();
    const isJson = text !== "" && reply.headers.get("Content-Type")?.includes("json");
    const answer: unknown = isJson ? JSON.parse(text) : text;
    if (reply.ok) return answer as Answer;
    const { message, error } = answer as { message?: string; error?: string };
    throw new ServerError(message ?? error ?? text);
  };
}
