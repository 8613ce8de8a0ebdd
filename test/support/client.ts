import { mkdirSync, mkdtempSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { until } from "./until";

export const TOKEN = "test-token-0123456789abcdef";

export function scratchFolder() {
  return mkdtempSync(join(tmpdir(), "infoagg-test-"));
}

/** Reads server-sent events in the background, and returns an object in which they accumulate. */
function readEventStream(response, abort, cursor) {
  const stream = {
    events: [],
    cursor,
    ended: false,
    close: () => abort.abort(),
    [Symbol.dispose]: () => abort.abort(),
  };
  stream.of = (name) => stream.events.filter(({ event }) => event === name).map(({ data }) => data);
  stream.titles = () => stream.of("item").map((item) => item.title);
  (async () => {
    let rest = "";
    for await (const text of response.body.pipeThrough(new TextDecoderStream())) {
      const blocks = (rest + text).split("\n\n");
      rest = blocks.pop();
      for (const block of blocks) {
        const { id, event, data } = Object.fromEntries(
          block.split("\n").map((line) => /^(\w*): (.*)$/s.exec(line).slice(1)),
        );
        stream.cursor = id ?? stream.cursor;
        stream.events.push({ id, event, data: JSON.parse(data) });
      }
    }
  })()
    .catch(() => {})
    .finally(() => {
      stream.ended = true;
    });
  return stream;
}

/** Returns an API client. `send(path, init)` must deliver a request to the app, in this process or in another. */
export function clientOf(send, dataDir) {
  const request = (path, init = {}) =>
    send(path, { ...init, headers: { authorization: `Bearer ${TOKEN}`, ...init.headers } });

  async function parseResponse(response) {
    const text = await response.text();
    const json = text ? JSON.parse(text) : undefined;
    if (response.ok) return json;
    throw Object.assign(new Error(json.message ?? json.error.message), {
      status: response.status,
      fields: json.fields ?? json.error?.data.fields,
    });
  }

  const api = async (method, path, body) =>
    parseResponse(await request(`/api/v1${path}`, { method, body: body && JSON.stringify(body) }));
  const post = { method: "POST", headers: { "content-type": "application/json" } };

  const client = {
    dataDir,
    send,
    request,
    api,
    query: async (path, input) =>
      (
        await parseResponse(
          await request(`/api/trpc/${path}${input ? `?input=${encodeURIComponent(JSON.stringify(input))}` : ""}`),
        )
      ).result.data,
    mutate: async (path, input = {}) =>
      (await parseResponse(await request(`/api/trpc/${path}`, { ...post, body: JSON.stringify(input) }))).result.data,

    async list(path, query = {}) {
      const all = [];
      for (let cursor = ""; cursor !== null; ) {
        const page = await api("GET", `${path}?${new URLSearchParams({ limit: 500, ...query, cursor })}`);
        all.push(...page.results);
        cursor = page.next;
      }
      return all;
    },

    addProvider: (plugin, config = {}, more = {}) =>
      api("POST", "/providers", { plugin, config, schedule: null, ...more }),
    addDisplay: (plugin, config = {}, more = {}) => api("POST", "/displays", { plugin, config, ...more }),
    map: (provider, display, filter) =>
      api("POST", "/mappings", { providerId: provider.id, displayId: display.id, filter }),
    post: (provider, items) => api("POST", `/providers/${provider.id}/items`, { items }),
    items: (provider) => client.list("/items", { provider: provider.id, bodies: true }),
    titles: async (query) => (await client.list("/items", query)).map((item) => item.title),
    provider: ({ id }) => api("GET", `/providers/${id}`),
    display: ({ id }) => api("GET", `/displays/${id}`),
    runs: (provider) => client.list(`/providers/${provider.id}/runs`),
    start: (provider) => api("POST", `/providers/${provider.id}/runs`),
    collect: async (provider) => client.finished(await client.start(provider)),
    system: async () => (await client.list("/providers")).find((provider) => provider.system),

    finished: (run) =>
      until(`run ${run.id} to end`, async () => {
        const now = await api("GET", `/runs/${run.id}`);
        return now.finishedAt && now;
      }),

    /** Waits until no run is queued or running, and no delivery is pending. */
    idle: () =>
      until("the app to be idle", async () => {
        const { runs, deliveries } = await api("GET", "/status");
        return runs.queued + runs.running + deliveries.pending === 0;
      }),

    async watch(displays = [], cursor, headers = {}) {
      const abort = new AbortController();
      const query = [displays]
        .flat()
        .map(({ id }) => `display=${id}`)
        .join("&");
      const response = await request(`/api/v1/events?${query}`, {
        signal: abort.signal,
        headers: { ...headers, ...(cursor && { "last-event-id": cursor }) },
      });
      return response.ok ? readEventStream(response, abort, cursor) : parseResponse(response);
    },

    writePlugin(file, source) {
      mkdirSync(dirname(join(dataDir, "plugins", file)), { recursive: true });
      writeFileSync(join(dataDir, "plugins", file), source);
    },

    /** Writes a plugin whose definition contains the source code `body`, and registers it. */
    async install(id, body, kind = "Provider") {
      client.writePlugin(`${id}.mjs`, pluginSource(id, body, kind));
      return api("PUT", `/plugins/${id}/registration`);
    },
  };
  return client;
}

export function pluginSource(id, body, kind = "Provider") {
  return `import { defineDisplay, defineProvider, PermanentError, RetryLater, secret, z } from "information-aggregator/core";
const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms)), forever = new Promise(() => {});
export default define${kind}({ id: "${id}", name: "${id}", version: "1.0.0", description: "For a test",
${body}
});`;
}
