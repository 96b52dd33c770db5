/**
 * A thin wrapper over fetch: `createApi(server)` end to end, or `api` from ./worker.ts inside workerd.
 * Every call gives `{ status, headers, text, body }`, `body` being the parsed JSON if there is any.
 * A string, bytes or a stream is sent as it is; anything else as JSON.
 */
export function createApi({ url, token, fetch: send = fetch }) {
  /** A request with the token, giving the Response itself. */
  function raw(path, { headers, ...init } = {}) {
    const authorization = token === null ? {} : { authorization: `Bearer ${token}` };
    return send(url + path, { ...init, headers: { ...authorization, ...headers } });
  }

  async function call(method, path, body, init = {}) {
    const asIs = typeof body === "string" || ArrayBuffer.isView(body) || body instanceof ReadableStream;
    const response = await raw(path, { method, body: asIs ? body : JSON.stringify(body), duplex: "half", ...init });
    const text = await response.text();
    const isJson = text !== "" && response.headers.get("content-type")?.includes("json");
    return { status: response.status, headers: response.headers, text, body: isJson ? JSON.parse(text) : undefined };
  }

  function below(prefix) {
    return {
      raw: (path, init) => raw(prefix + path, init),
      call: (method, path, body, init) => call(method, prefix + path, body, init),
      get: (path = "", init = {}) => call("GET", prefix + path, undefined, init),
      delete: (path = "", init = {}) => call("DELETE", prefix + path, undefined, init),
      post: (path, body, init) => call("POST", prefix + path, body, init),
      put: (path = "", body = undefined, init = {}) => call("PUT", prefix + path, body, init),
      patch: (path, body, init) => call("PATCH", prefix + path, body, init),
    };
  }

  /** The same calls, below one queue's path. */
  const queue = (name) => ({ name, ...below(`/v1/queues/${name}`) });
  /** The same server with another token, or with none for null. */
  const withToken = (other) => createApi({ url, token: other, fetch: send });

  async function created(reply) {
    const { status, text, body } = await reply;
    if (status !== 201) throw new Error(`Expected 201, but got ${status}: ${text}`);
    return body;
  }

  return {
    url,
    token,
    ...below(""),
    queue,
    withToken,
    /** Makes a queue, by default under a name that no other test has. */
    async createQueue(settings = {}, name = `q-${crypto.randomUUID()}`) {
      await created(queue(name).put("", settings));
      return queue(name);
    },
    /** The same server with a new scoped token. */
    async scoped(grant) {
      return withToken((await created(call("POST", "/v1/tokens", { ttlMs: 3_600_000, ...grant }))).token);
    },
  };
}
