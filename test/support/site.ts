import { once } from "node:events";
import { createServer } from "node:http";

/** Starts an HTTP server on loopback that records its requests. `handle` gets the body as a third argument. */
export async function serve(handle, { host = "127.0.0.1", port = 0 } = {}) {
  const requests = [];
  const server = createServer(async (request, response) => {
    const body = Buffer.concat(await request.toArray().catch(() => []));
    requests.push({ method: request.method, url: request.url, headers: request.headers, body });
    await handle(request, response, body);
  });
  await once(server.listen(port, host), "listening");
  const close = () => new Promise((resolve) => server.close(resolve).closeAllConnections());
  return {
    url: `http://${host}:${server.address().port}`,
    port: server.address().port,
    requests,
    close,
    [Symbol.asyncDispose]: close,
  };
}

let portsTried = 0;

/**
 * Returns a port that nothing listens on. Each process picks from its own small range, below the system's ephemeral
 * ports, so that nothing else takes the port before the test uses it.
 */
export async function freePort() {
  const port = 11_000 + (process.pid % 1000) * 20 + (portsTried++ % 20);
  const site = await serve(() => {}, { port }).catch(() => undefined);
  await site?.close();
  return site ? port : freePort();
}

export function rss(title, entries) {
  const items = entries.map(
    (entry) =>
      `<item>${Object.entries(entry)
        .map(([tag, value]) => `<${tag}><![CDATA[${value}]]></${tag}>`)
        .join("")}</item>`,
  );
  return `<?xml version="1.0"?><rss version="2.0"><channel><title>${title}</title>${items.join("")}</channel></rss>`;
}
