import { afterAll, beforeAll, expect, test } from "vitest";
import { startApp } from "../../support/app";
import { installRecorder } from "../../support/recorder";
import { serve } from "../../support/site";

let app: Awaited<ReturnType<typeof startApp>>;
beforeAll(async () => {
  app = await startApp();
});
afterAll(() => app.close());

/**
 * Starts an API. `answer` receives the query and the body, and returns JSON or text. It may also set the response's
 * status and headers.
 */
function api(answer) {
  return serve((request, response, body) => {
    const given = answer(new URL(request.url, "http://api.test").searchParams, response, String(body));
    response.end(typeof given === "string" ? given : JSON.stringify(given));
  });
}
const add = (site, config = {}) => app.addProvider("json-api", { url: site.url, ...config });
const preview = (site, config = {}) =>
  app.mutate("providers.preview", { plugin: "json-api", config: { url: site.url, ...config } });
const posts = (...ids) => ids.map((id) => ({ id, title: `Post ${id}` }));

test("with only a URL, the list and its fields are guessed, and the list's path is kept", async () => {
  const entry = {
    id: 7,
    title: { rendered: "Tide" },
    url: "https://api.test/7",
    html_url: "/7",
    created_at: 1767225600,
    user: { login: "ann" },
    body: "<p>High</p>",
    labels: [{ name: "sea" }],
    score: 3,
  };
  await using site = await api(() => ({ facets: posts(1, 2, 3), data: { items: [entry] } }));
  const provider = await add(site);
  await app.collect(provider);
  expect(await app.items(provider)).toMatchObject([
    {
      key: "7",
      title: "Tide",
      url: `${site.url}/7`,
      author: "ann",
      html: "<p>High</p>",
      tags: ["sea"],
      publishedAt: "2026-01-01T00:00:00.000Z",
      data: { score: 3 },
    },
  ]);
  expect((await app.provider(provider)).config.listPath).toBe("data.items");
});

test("picked fields and numbers are read, and 64-bit ids stay apart", async () => {
  await using site = await api(
    () => '[{"n":9007199254740993,"t":"B","q":{"p":"2.50"}},{"n":9007199254740992,"t":"A","q":{"p":1}}]',
  );
  const provider = await add(site, { keyPath: "n", titlePath: "t", numbers: { price: "q.p" } });
  await app.collect(provider);
  expect(await app.items(provider)).toMatchObject([
    { key: "9007199254740993", title: "B", data: { price: 2.5 } },
    { key: "9007199254740992", title: "A", data: { price: 1 } },
  ]);
  expect((await app.collect(provider)).stored).toBe(0);
});

test("entries that share a link, and have no id, are all kept", async () => {
  await using site = await api(() => ["A", "B"].map((title) => ({ title, url: "https://example.com/" })));
  expect((await app.collect(await add(site))).stored).toBe(2);
});

test.each([
  [{ rows: posts(1) }, { listPath: "items" }, /no list at "items".*rows, rows\[0\]\.id/],
  [posts(1), { titlePath: "name" }, /"name", the path for Title.*id, title/],
  [[{ on: "03/04/2026" }], { datePath: "on" }, /03\/04\/2026.*not a date/],
  [posts(1), { numbers: { price: "title" } }, /not a number/],
  [posts(1), { titlePath: "a[" }, /not a path/],
  [posts(1), { paging: "cursor" }, /next page/],
  [{ rows: posts(1), more: "x" }, { paging: "cursor", nextPath: "next" }, /no "next".*more/],
  [{ level: 3 }, {}, /Numbers over time.*level/],
  [{ data: [], errors: [{ message: "Bad token" }] }, {}, /Bad token/],
  [{ error: "Over quota", limit: 5 }, { mode: "measurement" }, /Over quota/],
  [{ price: "3" }, { mode: "measurement" }, /no number.*price/],
  ["<html>Sign in</html>", {}, /web page.*login/],
  ['{"items": [', {}, /not valid JSON/],
])("%j read with %j is an error that says why", async (answer, config, message) => {
  await using site = await api(() => answer);
  await expect(preview(site, config)).rejects.toThrow(message);
});

test("an empty list is no error, and an API's error message is quoted", async () => {
  let status = 200;
  await using site = await api((_, response) => {
    response.statusCode = status;
    return status === 200 ? { results: [] } : { message: "Bad credentials" };
  });
  const provider = await add(site);
  expect(await app.collect(provider)).toMatchObject({ status: "succeeded", stored: 0 });
  status = 401;
  expect((await app.collect(provider)).error).toMatch(/401.*Bad credentials/);
});

test("a measurement is a new point in each run, or for each date that the source gives", async () => {
  await using site = await api(() => ({ id: 4, at: 1767225600, tide: { level: 1.5, text: "2.5" } }));
  const each = await add(site, { mode: "measurement", series: "Tide" });
  const dated = await add(site, { mode: "measurement", datePath: "at", numbers: { level: "tide.text" } });
  for (const provider of [each, each, dated, dated]) await app.collect(provider);
  expect(await app.items(each)).toMatchObject(Array(2).fill({ series: "Tide", read: true, data: { tide_level: 1.5 } }));
  expect((await app.items(dated)).map(({ data }) => data)).toEqual([{ level: 2.5 }]);
});

test.each([
  { paging: "link" },
  { paging: "next", nextPath: "more.url" },
  { paging: "cursor", nextPath: "more.page", pageParameter: "page" },
  { paging: "page" },
])("paging by $paging reads to the end, and later only until it reaches stored entries", async (config) => {
  const all = posts(5, 4, 3, 2, 1);
  await using site = await api((query, response) => {
    const page = Number(query.get("page") ?? 1);
    const more = page * 2 < all.length ? { page: page + 1, url: `?page=${page + 1}` } : null;
    if (more) response.setHeader("link", `</?a=1,2>; rel="prev", <${more.url}>; title="a, b"; rel="next"`);
    if (page * 2 - 2 >= all.length) response.statusCode = 404;
    return { items: all.slice(page * 2 - 2, page * 2), more };
  });
  const provider = await add(site, config);
  expect((await app.collect(provider)).stored).toBe(5);
  all.unshift(...posts(8, 7, 6));
  site.requests.length = 0;
  await app.collect(provider);
  expect(site.requests).toHaveLength(2);
  expect(await app.titles({ provider: provider.id })).toEqual(all.map(({ title }) => title));
});

test("paging ends at a loop, at a page that repeats, and at the page limit", async () => {
  let count = 0;
  await using site = await api((query) => ({ items: posts(query.has("same") ? 0 : ++count), next: "/again" }));
  const requestsFor = async (config) => {
    site.requests.length = 0;
    expect((await app.collect(await add(site, config))).status).toBe("succeeded");
    return site.requests.length;
  };
  expect(await requestsFor({ paging: "next", nextPath: "next" })).toBe(2);
  expect(await requestsFor({ paging: "page", url: `${site.url}/?same` })).toBe(2);
  expect(await requestsFor({ paging: "page", maxPages: 3 })).toBe(3);
});

test("a run that stops at the page limit warns, and a higher limit fetches what it missed", async () => {
  const all = posts(1);
  await using site = await api((query) => ({ items: [all[Number(query.get("page") ?? 1) - 1] ?? null] }));
  const config = { url: site.url, listPath: "items", paging: "page", maxPages: 2 };
  const provider = await add(site, config);
  await app.collect(provider);

  all.unshift(...posts(4, 3, 2));
  const run = await app.collect(provider);
  const message = expect.stringContaining("Stopped after 2 pages");
  expect(run).toMatchObject({ status: "succeeded", stored: 2, message });
  await expect.poll(() => app.list(`/runs/${run.id}/log`)).toMatchObject([{ level: "warn", message }]);

  await app.api("PATCH", `/providers/${provider.id}`, { config: { ...config, maxPages: 5 } });
  await app.collect(provider);
  expect(await app.items(provider)).toHaveLength(4);
});

/** Serves `all` two entries a page, by page number or by a cursor, which is the id of the last entry returned. */
function pagedApi(all, refuses = (_query) => 0) {
  return api((query, response) => {
    response.statusCode = refuses(query) || 200;
    const afterCursor = all.findIndex(({ id }) => String(id) === query.get("cursor")) + 1;
    const start = query.has("page") ? 2 * (Number(query.get("page")) - 1) : afterCursor;
    const items = all.slice(start, start + 2);
    return { items, next: start + 2 < all.length ? items.at(-1).id : null };
  });
}
const downTo = (from, to) => posts(...Array.from({ length: from - to + 1 }, (_, index) => from - index));
const storedIds = async (provider) => (await app.items(provider)).map(({ key }) => Number(key)).sort((a, b) => b - a);
const idsOf = (entries) => entries.map(({ id }) => id).sort((a, b) => b - a);
const logOf = async (run) => (await app.list(`/runs/${run.id}/log`)).map(({ message }) => message).join("\n");
const BY_CURSOR = { paging: "cursor", nextPath: "next", maxPages: 2 };

test.each([BY_CURSOR, { paging: "page", maxPages: 2 }])(
  "what the page limit leaves unread by $paging is collected by later runs, while the list grows",
  async (config) => {
    const all = downTo(10, 1);
    await using site = await pagedApi(all);
    const provider = await add(site, config);
    await app.collect(provider);
    for (const added of [13, 7, 2, 0, 0, 0, 0, 0]) {
      all.unshift(...downTo(all[0].id + added, all[0].id + 1));
      expect((await app.collect(provider)).status).toBe("succeeded");
    }
    // The first run's two pages ended at post 7, and later runs do not go further back than that.
    expect(await storedIds(provider)).toEqual(idsOf(downTo(32, 7)));
    site.requests.length = 0;
    await app.collect(provider);
    expect(site.requests).toHaveLength(1);
  },
);

test("a list that grows at its end, past the page limit, is read to its end", async () => {
  const all = downTo(9, 1).reverse();
  await using site = await pagedApi(all);
  const provider = await add(site, BY_CURSOR);
  for (let run = 0; run < 8; run++) {
    if (run === 4) all.push(...posts(10));
    await app.collect(provider);
  }
  expect(await storedIds(provider)).toEqual(idsOf(all));
});

test("in a list that grows at its end, old entries that the first run left do not alert, but later entries do", async () => {
  await using recorder = await installRecorder(app, { manifest: "alerts: true," });
  const all = downTo(13, 1).reverse();
  await using site = await pagedApi(all);
  const provider = await add(site, BY_CURSOR);
  await app.map(provider, await app.addDisplay("recorder"));
  for (let run = 0; run < 5; run++) await app.collect(provider);
  expect(await storedIds(provider)).toEqual(idsOf(all));
  all.push(...posts(14));
  for (let run = 0; run < 5; run++) await app.collect(provider);
  await app.idle();
  expect(recorder.titles()).toEqual(["Post 14"]);
});

test("a list that grows at its end alerts for the entries that take it past the page limit", async () => {
  await using recorder = await installRecorder(app, { manifest: "alerts: true," });
  const all = downTo(4, 1).reverse();
  await using site = await pagedApi(all);
  const provider = await add(site, BY_CURSOR);
  await app.map(provider, await app.addDisplay("recorder"));
  await app.collect(provider);
  all.push(...posts(5));
  for (let run = 0; run < 2; run++) await app.collect(provider);
  await app.idle();
  expect(recorder.titles()).toEqual(["Post 5"]);
});

/** Creates a provider whose last run reached its page limit after posts 12 to 9, and left posts 8 to 3 uncollected. */
async function withGap(all, site) {
  const provider = await add(site, BY_CURSOR);
  await app.collect(provider);
  all.unshift(...downTo(12, 3));
  await app.collect(provider);
  return provider;
}

test.each([
  [410, "succeeded"],
  [500, "failed"],
])("a gap whose page is once answered with %i holds up nothing new, and is still filled", async (code, status) => {
  const all = downTo(2, 1);
  let refusal = 0;
  await using site = await pagedApi(all, (query) => query.get("cursor") === "9" && refusal);
  const provider = await withGap(all, site);
  refusal = code;
  all.unshift(...posts(13));
  const run = await app.collect(provider);
  expect(run).toMatchObject({ status, stored: 1 });
  expect(run.error ?? (await logOf(run))).toContain(`answered ${code}`);
  refusal = 0;
  for (let runs = 0; runs < 4; runs++) await app.collect(provider);
  expect(await storedIds(provider)).toEqual(idsOf(all));
});

test("a gap that is always refused ends with a failed run, and keeps the pages before the refusal", async () => {
  const all = downTo(2, 1);
  await using site = await pagedApi(all, (query) => query.get("cursor") === "7" && 422);
  const provider = await withGap(all, site);
  const errors = [];
  for (let runs = 0; runs < 7; runs++) errors.push((await app.collect(provider)).error);
  expect(errors.filter(Boolean)).toEqual([expect.stringMatching(/older entries are missed.*422/)]);
  expect(await storedIds(provider)).toEqual([...idsOf(downTo(12, 7)), 2, 1]);
});

test("entries without an id are all kept, though they share their words, or a link across pages", async () => {
  const url = "https://status.test/";
  const pages = [[{ title: "A", url }, ...[1, 2].map((level) => ({ title: "Tide", level }))], [{ title: "B", url }]];
  await using site = await api((query) => pages[Number(query.get("page") ?? 1) - 1] ?? []);
  const provider = await add(site, { paging: "page" });
  expect((await app.collect(provider)).stored).toBe(4);
  expect((await app.collect(provider)).stored).toBe(0);
});

test.each([
  [{ items: posts(1), next: { page: 2 } }, { paging: "next", nextPath: "next" }, /{"page":2} is not a URL/],
  [posts(1), { paging: "page" }, /only repeats/],
  [Object.fromEntries(downTo(31, 1).map(({ id }) => [`n${id}`, id])), { mode: "measurement" }, /30 of 31 numbers/],
])("the log says what was left unread in response %#", async (answer, config, warning) => {
  await using site = await api(() => answer);
  expect(await logOf(await app.collect(await add(site, config)))).toMatch(warning);
});

test("a page that fails leaves no gap", async () => {
  let broken = true;
  await using site = await api((query, response) => {
    if (query.has("cursor") && broken) response.statusCode = 500;
    return query.has("cursor") ? { items: posts(1) } : { items: posts(2), next: "c" };
  });
  const provider = await add(site, { paging: "cursor", nextPath: "next" });
  expect(await app.collect(provider)).toMatchObject({ status: "failed", stored: 0 });
  broken = false;
  expect((await app.collect(provider)).stored).toBe(2);
});

test("a POST carries its cursor in its JSON body", async () => {
  await using site = await api((_query, _response, body) =>
    JSON.parse(body).variables.after ? { items: posts(1) } : { items: posts(2), end: "c" },
  );
  const config = {
    method: "POST",
    body: '{"variables":{"n":1}}',
    paging: "cursor",
    nextPath: "end",
    pageParameter: "variables.after",
  };
  expect((await app.collect(await add(site, config))).stored).toBe(2);
  expect(site.requests[1]).toMatchObject({ method: "POST", headers: { "content-type": "application/json" } });
  expect(String(site.requests[1].body)).toBe('{"variables":{"n":1,"after":"c"}}');
});

test("the login, headers and body go only to the configured URL's origin", async () => {
  await using other = await api(() => ({ items: posts(1) }));
  await using site = await api(() => ({ items: posts(2), next: other.url }));
  const credentials = { login: { username: "ann", password: "open sesame" }, headers: { "X-Key": "own key" } };
  const provider = await add(site, { ...credentials, method: "POST", body: "a=1", paging: "next", nextPath: "next" });
  expect((await app.collect(provider)).stored).toBe(2);
  expect(site.requests[0].headers).toMatchObject({
    "x-key": "own key",
    authorization: `Basic ${btoa("ann:open sesame")}`,
  });
  const [{ headers, body }] = other.requests;
  expect([headers["x-key"], headers.authorization, body.length]).toEqual([undefined, undefined, 0]);
});

test("entries that share a link on some days only are neither duplicated nor overwritten", async () => {
  let titles = [];
  await using site = await api(() => titles.map((title) => ({ title, url: "https://status.test/incidents" })));
  const provider = await add(site);
  for (titles of [["A"], ["B", "A"], ["C"]]) expect(await app.collect(provider)).toMatchObject({ stored: 1 });
  expect(await app.titles({ provider: provider.id })).toEqual(["C", "B", "A"]);
});

test("a long secret that the API repeats is masked, though the message is cut short", async () => {
  const token = "0123456789".repeat(30);
  await using site = await api((_, response) => response.writeHead(401) && { message: `Invalid token: ${token}` });
  const { error } = await app.collect(await add(site, { headers: { Authorization: `Bearer ${token}` } }));
  expect(error).toContain("Invalid token: ********");
  expect(error).not.toContain("0123456789");
});
