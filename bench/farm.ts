// Serves generated feeds on loopback, half RSS and half Atom, with ETag and Last-Modified headers. It listens on many
// ports, because the app's rate limit treats each port as a separate site.
import { once } from "node:events";
import { createServer } from "node:http";
import { writer } from "./text";

const HOUR = 3_600_000;

function entryOf(feed, number, start) {
  const text = writer(feed * 100_003 + number);
  const link = `http://feed-${feed}.invalid/posts/${number}`;
  const html = `${text.html(2)}<img src="${link}.jpg" alt="${text.words(3)}">${text.html(3)}`;
  return {
    link,
    html,
    title: text.words(7),
    author: text.words(2),
    date: new Date(start + number * HOUR - feed * 1000),
  };
}

function asRss(title, entries) {
  const items = entries.map(
    ({ link, html, title, author, date }) =>
      `<item><guid>${link}</guid><title>${title}</title><link>${link}</link><author>${author}</author><pubDate>${date.toUTCString()}</pubDate><description><![CDATA[${html}]]></description></item>`,
  );
  return `<?xml version="1.0"?>\n<rss version="2.0"><channel><title>${title}</title>\n${items.join("\n")}</channel></rss>`;
}

function asAtom(title, entries) {
  const items = entries.map(
    ({ link, html, title, author, date }) =>
      `<entry><id>${link}</id><title>${title}</title><link href="${link}"/><author><name>${author}</name></author><updated>${date.toISOString()}</updated><content type="html">${html.replaceAll("<", "&lt;").replaceAll(">", "&gt;")}</content></entry>`,
  );
  return `<?xml version="1.0"?>\n<feed xmlns="http://www.w3.org/2005/Atom"><title>${title}</title>\n${items.join("\n")}</feed>`;
}

/** Starts the feed servers. Each feed lists its newest `entries` entries, and responds after `delayMs`. */
export async function startFarm({ feeds, entries, sites = 50, delayMs = 0 }) {
  const start = Date.now() - 1000 * HOUR;
  let [published, bodies, modified] = [0, [], 0];

  // Adds entries to every feed. The bodies are built here, in advance, so that serving them takes almost no CPU time.
  function publish(more) {
    published += more;
    modified = Math.max(Date.now(), modified + 1000);
    bodies = Array.from({ length: feeds }, (_, feed) => {
      const listed = Array.from({ length: entries }, (_, index) => entryOf(feed, published - index, start));
      return Buffer.from((feed % 2 ? asAtom : asRss)(`Feed ${feed}`, listed));
    });
  }

  function answer(request, response) {
    const body = bodies[request.url.slice(1)];
    const validators = { etag: `"${published}"`, "last-modified": new Date(modified).toUTCString() };
    if (!body) response.writeHead(404).end();
    else if (request.headers["if-none-match"] === validators.etag) response.writeHead(304, validators).end();
    else
      response
        .writeHead(200, { ...validators, "content-type": "application/xml", "content-length": body.length })
        .end(body);
  }

  publish(entries);
  const servers = Array.from({ length: Math.min(sites, feeds) }, () =>
    createServer((...call) => (delayMs ? setTimeout(answer, delayMs, ...call) : answer(...call))).listen(
      0,
      "127.0.0.1",
    ),
  );
  await Promise.all(servers.map((server) => once(server, "listening")));
  return {
    urls: bodies.map((_, feed) => `http://127.0.0.1:${servers[feed % servers.length].address().port}/${feed}`),
    publish,
    [Symbol.dispose]() {
      for (const server of servers) server.close().closeAllConnections();
    },
  };
}
