import iconv from "iconv-lite";
import { afterAll, beforeAll, expect, test } from "vitest";
import { startApp } from "../../support/app";
import { serve } from "../../support/site";

let app: Awaited<ReturnType<typeof startApp>>;
beforeAll(async () => {
  app = await startApp();
});
afterAll(() => app.close());

/** Serves a page whose body, status and headers a test can change at any time. */
async function pageOf(body) {
  const page = { body, status: 200, headers: { "content-type": "text/html" } };
  const site = await serve((request, response) => {
    const unchanged = page.headers.etag && request.headers["if-none-match"] === page.headers.etag;
    response.writeHead(unchanged ? 304 : page.status, page.headers).end(page.body);
  });
  return Object.assign(page, site);
}
const add = (page, config = {}) => app.addProvider("web-page", { url: page.url, ...config });
const preview = (page, config = {}) =>
  app.mutate("providers.preview", { plugin: "web-page", config: { url: page.url, ...config } });

const LOGIN = '<title>Sign in</title><form>Password <input type="password"></form>';
const NEWS = `<title>Harbour</title><base href="/news/"><nav><ul><li><a href="/">Home</a><li><a href="/about">About</a></ul></nav>
<div class="list">
  <div class="card post-2"><a href="/tag"><img src="data:image/gif;base64,AAAA" data-src="b.jpg"></a><h2><a href="b">Ferry &amp; bus</a></h2>
    <time datetime="2026-01-02">Friday</time><p>New times.<script>track("<p>")</script></p></div>
  <div class="card post-1"><h2><a href="a">Pier shut</a></h2><span class="date">1 January 2026</span></div>
</div>`;

test("with only a URL, the entries and their parts are found, and the selector is kept", async () => {
  await using page = await pageOf(NEWS);
  const provider = await add(page);
  await app.collect(provider);
  expect(await app.items(provider)).toMatchObject([
    {
      title: "Ferry & bus",
      url: `${page.url}/news/b`,
      summary: "New times.",
      image: `${page.url}/news/b.jpg`,
      publishedAt: "2026-01-02T00:00:00.000Z",
    },
    { title: "Pier shut", publishedAt: "2026-01-01T00:00:00.000Z" },
  ]);
  expect(await app.provider(provider)).toMatchObject({
    name: "Harbour",
    config: { itemSelector: "div.list > div.card" },
  });
  page.body = NEWS.replace("Pier shut", "Pier closed");
  expect(await app.collect(provider)).toMatchObject({ status: "succeeded", stored: 0 });
});

test("selectors copied from a browser match, in the page's own charset, and rows that share a link stay apart", async () => {
  const row = (title) => `<tr><td>${title}<td><a href="/all">Подробнее</a>`;
  await using page = await pageOf(
    iconv.encode(
      `<meta charset="windows-1251"><table>${row("Новый паром")}${row("Причал закрыт")}</table>`,
      "windows-1251",
    ),
  );
  const provider = await add(page, {
    itemSelector: "table > tbody > tr",
    titleSelector: "td:first-child",
    linkSelector: "td + td",
  });
  await app.collect(provider);
  expect(await app.items(provider)).toMatchObject([
    { title: "Новый паром", url: `${page.url}/all` },
    { title: "Причал закрыт" },
  ]);
});

test("an entry may be a link itself, and a link that runs code is dropped", async () => {
  await using page = await pageOf('<a href="/1">One</a><a href="javascript:go()">Two</a>');
  const { items } = await preview(page, { itemSelector: "a" });
  expect(items).toEqual([{ title: "One", url: `${page.url}/1` }, { title: "Two" }]);
});

test.each([
  ["an invalid selector", NEWS, { itemSelector: "div[" }, /not a CSS selector/],
  ["an unknown pseudo-class", NEWS, { titleSelector: "h2:frist" }, /not a CSS selector/],
  ["a selector that matches nothing", NEWS, { itemSelector: ".story" }, /"\.story" matches nothing on "Harbour"/],
  ["a part that no entry has", NEWS, { dateSelector: "h2" }, /"h2" finds no readable date/],
  ["a watched part that is missing", NEWS, { mode: "watch", watchSelector: "#x" }, /matches nothing/],
  ["a login page", LOGIN, { itemSelector: ".card" }, /login page/],
  ["a page drawn by scripts", '<div id="app"></div>', {}, /scripts/],
  ["deep nesting", "<div>".repeat(100_000), {}, /over 1000 deep/],
  ["a flood of elements", "<br>".repeat(100_000), {}, /over 60000 elements/],
  ["too much markup", "x".repeat(3e6), {}, /MB of markup/],
  ["too much to watch", "x".repeat(2.4e6), { mode: "watch" }, /smaller part/],
])("%s is an error that says so", async (_, body, config, message) => {
  await using page = await pageOf(body);
  await expect(preview(page, config)).rejects.toThrow(message);
});

test("a page with very large scripts is read", async () => {
  await using page = await pageOf(`<script>${"x".repeat(6e6)}</script>${NEWS}`);
  expect((await preview(page)).total).toBe(2);
});

test("requests are conditional, until the settings change", async () => {
  await using page = await pageOf(NEWS);
  page.headers.etag = '"1"';
  const provider = await add(page);
  await app.collect(provider);
  expect((await app.collect(provider)).status).toBe("succeeded");
  await app.api("PATCH", `/providers/${provider.id}`, { config: { url: page.url, itemSelector: "nav li" } });
  expect((await app.collect(provider)).stored).toBe(2);
  expect(page.requests.map(({ headers }) => headers["if-none-match"])).toEqual([undefined, '"1"', undefined]);
});

test("watching stores the first version and each change, including a change back, and nothing else", async () => {
  const fares = (price, noise) =>
    `<title>Fares</title><p>${noise}</p><div id="f" class="${noise}">Adult  ${price} euros <i>${noise}</i></div>`;
  await using page = await pageOf("");
  const provider = await add(page, { mode: "watch", watchSelector: "#f", ignoreSelector: "i" });
  const stored = [];
  for (const [noise, price] of [12, 12, 14, 12, 14].entries()) {
    page.body = fares(price, noise);
    stored.push((await app.collect(provider)).stored);
  }
  expect(stored).toEqual([1, 0, 1, 1, 1]);
  const items = await app.items(provider);
  expect(items[0]).toMatchObject({
    title: "Fares changed",
    text: "- Adult 12 euros\n+ Adult 14 euros",
    html: expect.stringContaining("<del>12</del><ins>14</ins>"),
  });
  expect(items.at(-1).title).toBe("Now watching: Adult 12 euros");

  await app.api("PATCH", `/providers/${provider.id}`, { config: { url: page.url, mode: "watch", watchSelector: "p" } });
  await app.collect(provider);
  expect((await app.items(provider))[0].title).toBe("Now watching: 4");
});

test.each([
  [429, "Slow down"],
  [200, LOGIN],
  [200, "<title>Just a moment...</title>Checking your browser"],
  [200, ""],
])("an answer of %i with %j fails, and the same content after it is no change", async (status, body) => {
  await using page = await pageOf(NEWS);
  const provider = await add(page, { mode: "watch" });
  await app.collect(provider);
  Object.assign(page, { status, body });
  expect((await app.collect(provider)).status).toBe("failed");
  Object.assign(page, { status: 200, body: NEWS });
  expect(await app.collect(provider)).toMatchObject({ status: "succeeded", stored: 0 });
});

test("matches with no text or link are counted in the run's log", async () => {
  await using page = await pageOf('<ul><li>Pier shut<li><img src="map.png"></ul>');
  const run = await app.collect(await add(page, { itemSelector: "li" }));
  expect(run.stored).toBe(1);
  expect(await app.list(`/runs/${run.id}/log`)).toMatchObject([{ message: expect.stringContaining("Skipped 1 ") }]);
});
