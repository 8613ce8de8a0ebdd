import { randomUUID } from "node:crypto";
import { expect } from "vitest";
import { connect } from "@/server/net/connect";
import { HttpClient } from "@/server/net/http";

const LOOPBACK = ["127.0.0.0/8"];
export const PUBLIC_URL = "https://news.example.org";

export function item(fields = {}) {
  const { id = 7 } = fields;
  return {
    id,
    title: `Story ${id}`,
    url: `https://example.com/${id}`,
    provider: { name: "Harbour", plugin: "feed" },
    ...fields,
  };
}

export function items(count, fields = {}) {
  return Array.from({ length: count }, (_, index) => item({ id: index + 1, ...fields }));
}

/** Batches that test every size limit. Each field is far too long, and its characters grow when escaped or encoded. */
export const OVERSIZED = ["<&>", "*_`", "@a", '"\\\u0001', "字", "👩‍👩‍👧"].flatMap((unit) =>
  [1, 3, 40].map((count) => {
    const text = unit.repeat(3000);
    const fields = { title: text, excerpt: text, provider: { name: text } };
    const url = (id) => `https://example.com/${id}/${"(".repeat(id % 2 ? 750 : 5000)}`;
    return { unit, count, batch: items(count, fields).map((one) => ({ ...one, url: url(one.id) })) };
  }),
);

/** Calls a plugin as a worker would, with the real HTTP client and sockets. Returns its settings after the call. */
export async function deliver(plugin, { config, batch = [item()], ...overrides }) {
  const ending = new AbortController();
  const client = new HttpClient({ allowHosts: LOOPBACK, userAgent: "test", proxy: {} });
  const context = {
    config: plugin.config.parse(config),
    updateConfig: (patch) => Object.assign(context.config, patch),
    fetch: client.createFetch({ signal: ending.signal }),
    connect: (target) => connect(target, LOOPBACK, ending.signal),
    log: { warn() {} },
    publicUrl: PUBLIC_URL,
    deliveryId: randomUUID(),
    digest: false,
    ...overrides,
  };
  try {
    await plugin.onItems(batch, context);
    return context.config;
  } finally {
    ending.abort();
    await client.close();
  }
}

/**
 * Describes an expected error, for use with `toMatchObject`. `words` is part of its message. `name` is the error's
 * name, where "Error" stands for an ordinary failure, after which the batch is retried.
 */
export function failure(name, words, seconds = undefined) {
  return { name, message: expect.stringContaining(words), ...(seconds !== undefined && { seconds }) };
}
