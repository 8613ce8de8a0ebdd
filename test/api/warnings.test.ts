import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { ROUTES } from "@/server/api";
import { startApp } from "../support/app";
import { until } from "../support/until";

let app;
beforeAll(async () => {
  app = await startApp();
});
afterAll(async () => {
  await app.close();
  expect(app.logged.filter(({ msg }) => msg.includes("checked for warnings"))).toEqual([]);
});

const matching = (...patterns) => patterns.map((pattern) => expect.stringMatching(pattern));
const warningsInHeader = (response) => JSON.parse(response.headers.get("infoagg-warnings"));

describe("unknown names", () => {
  test("a misspelt field at any depth is ignored, and its warning suggests the nearest known field", async () => {
    const provider = await app.addProvider(
      "manual",
      {},
      { pasued: true, timeout: 5, retention: { dayz: 3, count: 5 } },
    );
    expect(provider).toMatchObject({ paused: false, retention: { count: 5 } });
    expect(provider.warnings).toEqual([
      '"pasued" is not a known field, and was ignored. Did you mean "paused"?',
      '"timeout" is not a known field, and was ignored. Did you mean "timeoutSeconds"?',
      '"retention.dayz" is not a known field, and was ignored. Did you mean "days"?',
    ]);
    expect(await app.provider(provider)).not.toHaveProperty("warnings");

    const timing = { quiet: { from: "22:00", to: "07:00", form: "23:00" }, digest: { every: "hour", at: "09:00" } };
    expect((await app.addDisplay("toasts", {}, { timing })).warnings).toEqual(
      matching(/^"timing\.quiet\.form" .* "from"\?$/, /^"timing\.digest\.at" /),
    );
  });

  test("a parameter of the path is not suggested as a field of the body", async () => {
    const { id } = await app.addProvider("manual");
    expect((await app.api("POST", `/providers/${id}/items`, { items: [], colour: "red" })).warnings).toEqual([
      '"colour" is not a known field, and was ignored. The known ones are: items.',
    ]);
  });

  test("an error about a missing field comes with a warning about the misspelt one", async () => {
    const response = await app.request("/api/v1/folders", { method: "POST", body: '{"nmae": "News"}' });
    expect(response.status).toBe(400);
    expect(await response.json()).toMatchObject({ code: "invalid", warnings: matching(/"nmae" .* "name"\?$/) });
  });

  test("every GET route warns of an unknown query parameter, and otherwise responds as it would without it", async () => {
    const paths = ROUTES.filter(({ method, path }) => method === "GET" && /^\/api\/v1\/[^{]+$/.test(path));
    expect(paths.length).toBeGreaterThan(15);
    for (const { path } of paths) {
      const url = path.endsWith("/sql") ? `${path}?query=SELECT+1&` : `${path}?`;
      const plain = await app.request(url);
      const stray = await app.request(`${url}colour=red`);
      expect([stray.status, warningsInHeader(plain)], path).toEqual([plain.status, null]);
      if (path.endsWith("/events")) {
        expect(warningsInHeader(stray)).toEqual(matching(/^"colour" /));
        await Promise.all([plain.body.cancel(), stray.body.cancel()]);
      } else if (warningsInHeader(stray)) {
        expect(warningsInHeader(stray), path).toEqual(matching(/^"colour" is not a known query parameter/));
        expect(await stray.text(), path).toBe(await plain.text());
      } else {
        expect(await stray.json(), path).toEqual({ ...(await plain.json()), warnings: matching(/^"colour" /) });
      }
    }
  });

  test("a response with no body stays empty, and its warnings come in a header of bounded size", async () => {
    const folder = await app.api("POST", "/folders", { name: "Short-lived" });
    const body = JSON.stringify(Object.fromEntries(Array.from({ length: 500 }, (_, n) => [`größe\n${n}`, n])));
    const response = await app.request(`/api/v1/folders/${folder.id}`, { method: "DELETE", body });
    expect([response.status, await response.text()]).toEqual([204, ""]);
    expect(response.headers.get("infoagg-warnings").length).toBeLessThanOrEqual(2000);
    expect(warningsInHeader(response)[0]).toMatch(/^"größe\n0" is not a known field/);
    expect(warningsInHeader(response).at(-1)).toMatch(/more warnings/);
  });

  test("an import warns of a misspelt option, and treats its body as a file", async () => {
    const { id } = await app.addProvider("manual");
    const body = '[{"title": "Tea"}]';
    const response = await app.request(`/api/v1/providers/${id}/import?dateorder=dmy`, { method: "POST", body });
    expect(await response.json()).toMatchObject({ stored: 1, warnings: matching(/"dateorder" .* "dateOrder"\?$/) });
  });

  test("a value that is overridden by another causes a warning", async () => {
    const folder = await app.api("POST", "/folders", { name: "Overridden" });
    expect((await app.api("GET", "/items?limit=1&limit=2")).warnings).toEqual(matching(/^"limit" takes one value/));
    expect((await app.api("PATCH", `/folders/${folder.id}`, { id: 999, name: "Kept" })).warnings).toEqual(
      matching(/^"id" in the body was ignored/),
    );
  });

  test("an object that is sent back is not warned of, unless it changes what cannot be changed", async () => {
    const provider = await app.addProvider("manual", {}, { stray: 1 });
    const path = `/providers/${provider.id}`;
    const paused = await app.api("PATCH", path, { ...provider, paused: true });
    expect(paused.health).not.toBe(provider.health);
    expect(paused).not.toHaveProperty("warnings");
    expect((await app.api("PATCH", path, { ...paused, plugin: "feed" })).warnings).toEqual([
      '"plugin" cannot be set here, and was ignored.',
    ]);
    expect((await app.api("PATCH", path, { health: "active" })).warnings).toEqual(matching(/^"health" cannot be set/));
  });
});

describe("a plugin's settings", () => {
  beforeAll(() =>
    app.install(
      "nested",
      `mode: "manual", config: z.object({
        login: z.object({ user: z.string().optional(), password: secret().optional() }).optional(),
        headers: z.record(z.string(), z.string()).optional(),
        extra: z.looseObject({ known: z.string().optional() }).optional(),
        tree: (() => { const node = z.object({ get children() { return z.array(node).optional(); } }); return node.optional(); })(),
      })`,
    ),
  );

  test("the warning about an unknown setting shows its name but never its value, on creating and on editing", async () => {
    const config = { login: { pasword: "hunter2-secret" }, tree: { children: [{ childs: [] }] }, zzz: 1 };
    const expected = matching(
      /^"config\.login\.pasword" is not a setting of nested, and was ignored\. Did you mean "password"\?$/,
      /^"config\.tree\.children\.0\.childs" /,
      /^"config\.zzz" .* login, headers, extra, tree\.$/,
    );
    const provider = await app.addProvider("nested", config);
    const edited = await app.api("PATCH", `/providers/${provider.id}`, { config });
    expect([provider.warnings, edited.warnings]).toEqual([expected, expected]);
    expect(JSON.stringify([provider, edited])).not.toContain("hunter2");
    expect((await app.addDisplay("list", { zzz: 1 })).warnings).toEqual(matching(/not a setting of list/));
  });

  test("no name causes a warning where the plugin accepts any name", async () => {
    const config = { headers: { "x-any": "1" }, extra: { other: { deep: 1 } } };
    expect(await app.addProvider("nested", config)).not.toHaveProperty("warnings");
  });

  test("a configuration gets warnings about nested settings, nested fields and filters, but an exported one gets none", async () => {
    const config = {
      version: 1,
      providers: [{ name: "Filed", plugin: "nested", config: { login: { usr: "ada" } } }],
      displays: [{ name: "Filed", plugin: "list", place: { x: 0, y: 0, w: 4, h: 4, z: 1 } }],
      mappings: [{ display: "Filed", filter: "ferry or tram" }],
    };
    expect((await app.api("PUT", "/config", { config, dryRun: true })).warnings).toEqual(
      matching(
        /^"config\.displays\.0\.place\.z" /,
        /^"config\.providers\.0\.config\.login\.usr" .* "user"\?$/,
        /^In config\.mappings\.0\.filter: "or" /,
      ),
    );
    await using fresh = await startApp();
    await fresh.addProvider("feed", { url: "http://127.0.0.1:9/feed" }, { paused: true });
    expect(await fresh.api("PUT", "/config", { config: await fresh.api("GET", "/config") })).toEqual({ changes: [] });
  });
});

describe("selecting items", () => {
  async function twoProviders() {
    const folder = await app.api("POST", "/folders", { name: crypto.randomUUID() });
    const chosen = await app.addProvider("manual", {}, { folderId: folder.id });
    const other = await app.addProvider("manual");
    const display = await app.addDisplay("list");
    await app.map(chosen, display);
    await app.post(chosen, [{ title: "Chosen" }]);
    await app.post(other, [{ title: "Other" }]);
    return { chosen, other, ids: { providerId: chosen.id, folderId: folder.id, displayId: display.id } };
  }

  test.each(["providerId", "folderId", "displayId"])("%s selects in lists, exports and marking", async (name) => {
    const { other, ids } = await twoProviders();
    expect(await app.api("GET", `/items?${name}=${ids[name]}`)).toEqual({
      results: [expect.objectContaining({ title: "Chosen" })],
      next: null,
    });
    const exported = await app.request(`/api/v1/export/items?format=jsonl&${name}=${ids[name]}`);
    expect(await exported.json()).toMatchObject({ title: "Chosen" });
    expect(await app.api("POST", "/unread/clear", { [name]: String(ids[name]) })).toEqual({
      marked: 1,
      undo: expect.any(String),
    });
    expect(await app.items(other)).toMatchObject([{ read: false }]);
  });

  test("displayId selects what a stream carries", async () => {
    const { chosen, other, ids } = await twoProviders();
    const response = await app.request(`/api/v1/events?displayId=${ids.displayId}`);
    await app.post(other, [{ title: "Unwanted" }]);
    await app.post(chosen, [{ title: "Wanted" }]);
    let text = "";
    for await (const chunk of response.body.pipeThrough(new TextDecoderStream())) {
      text += chunk;
      if (text.includes('"Wanted"')) break;
    }
    expect(text).not.toContain("Unwanted");
  });

  test("a selector that cannot be used, or names no folder, causes a warning and not an error", async () => {
    const { chosen, other } = await twoProviders();
    expect(await app.api("GET", `/items?provider=${chosen.id}&providerId=${other.id}`)).toMatchObject({
      results: [{ title: "Chosen" }],
      warnings: ['"providerId" was ignored, since "provider" is given too.'],
    });
    expect((await app.api("GET", "/items?providerId=News")).warnings).toEqual(matching(/^"providerId" is not an id/));
    expect(await app.api("POST", "/unread/clear", { providerId: null, folderId: 9999 })).toMatchObject({
      marked: 0,
      warnings: ["There is no folder 9999, so no item was selected."],
    });
  });

  test("a mapping that is given provider instead of providerId covers everything, and its warning suggests the right name", async () => {
    const { chosen, ids } = await twoProviders();
    expect(await app.api("POST", "/mappings", { displayId: ids.displayId, provider: chosen.id })).toMatchObject({
      providerId: null,
      warnings: matching(/^"provider" .* "providerId"\?$/),
    });
  });

  test("a likely mistake in a query causes a warning on every route that takes a query", async () => {
    const { chosen, ids } = await twoProviders();
    const q = "colour:red";
    const mapping = await app.map(chosen, { id: ids.displayId }, q);
    const results = [
      mapping,
      await app.api("PATCH", `/mappings/${mapping.id}`, { filter: q }),
      await app.api("GET", `/items?q=${q}`),
      await app.api("POST", "/unread/clear", { q }),
      { warnings: warningsInHeader(await app.request(`/api/v1/export/items?q=${q}`)) },
      await app.query("items.search", { q, direction: "forward" }),
      await app.query("mappings.preview", { filter: q }),
      await app.mutate("mappings.update", { id: mapping.id, filter: q }),
    ];
    for (const { warnings } of results) expect(warnings).toEqual(matching(/no field "colour"/));
  });
});

describe("a posted item", () => {
  async function post(item) {
    const provider = await app.addProvider("manual");
    const { warnings } = await app.post(provider, [item]);
    const [stored] = await app.items(provider);
    return { warnings, stored };
  }

  test.each([
    [{ body: "1 < 2, says <ada@example.com>" }, { text: "1 < 2, says <ada@example.com>" }],
    [{ content: "<p>Rich</p>" }, { html: "<p>Rich</p>" }],
    [{ description: "Short" }, { summary: "Short" }],
    [{ description: "<b>Short</b>" }, { html: "<b>Short</b>" }],
    [
      { description: "<b>Short</b>", content: "Long" },
      { summary: "Short", text: "Long" },
    ],
    [{ link: "https://example.com/a", url: null, body: null }, { url: "https://example.com/a" }],
    [{ title: "Dated", date: "2026-01-31 09:30" }, { publishedAt: "2026-01-31T09:30:00.000Z" }],
    [{ text: "Same", body: "Same", data: { mood: "calm" } }, { text: "Same" }],
  ])("%j is stored as %j, with no warning", async (item, expected) => {
    expect(await post(item)).toEqual({ stored: expect.objectContaining(expected), warnings: undefined });
  });

  test.each([
    [{ text: "Real", body: "Alias" }, "Real", /^"items\.0\.body" was ignored, since "text" has a value/],
    [{ body: "First", content: "Second" }, "First", /^"items\.0\.content" was ignored/],
    [{ text: "Real", date: "last Tuesday" }, "Real", /^"items\.0\.date" is not a date/],
    [{ text: "Real", link: { href: "x" } }, "Real", /^"items\.0\.link" is not text/],
    [{ text: "Real", starred: true }, "Real", /^"items\.0\.starred" cannot be set here/],
    [{ text: "Real", attachments: [{ url: "a", titel: "A" }] }, "Real", /"items\.0\.attachments\.0\.titel" .* "title"/],
  ])("%j is stored, with a warning for what is left over", async (item, text, warning) => {
    expect(await post(item)).toMatchObject({ stored: { text }, warnings: matching(warning) });
  });

  test("a body that would make the item too large is left out", async () => {
    expect(await post({ title: "Log", body: "x".repeat(6e6) })).toMatchObject({
      stored: { title: "Log" },
      warnings: matching(/^"items\.0\.body" was ignored, since the item would be too large/),
    });
  });

  test("the same stray field in 1,000 items is one sentence, and 1,000 different ones are cut short", async () => {
    const provider = await app.addProvider("manual");
    expect(await app.post(provider, Array(1000).fill({ title: "Same", mood: "calm" }))).toEqual({
      stored: 1000,
      warnings: ['"items.0.mood" (and 999 more like it) is not a known field, and was ignored.'],
    });
    const different = Array.from({ length: 1000 }, (_, n) => ({ title: "Other", [`${n}${"x".repeat(500)}`]: 1 }));
    const { warnings } = await app.post(provider, different);
    expect(warnings).toHaveLength(21);
    expect(warnings.join().length).toBeLessThan(4000);
  });

  test("the warnings of the operation itself are kept beside those about its fields", async () => {
    expect((await post({ title: "Both", date: 5, mood: "calm" })).warnings).toEqual(matching(/\.date"/, /\.mood"/));
  });

  test("posted again unchanged, or as the API returned it, it changes nothing and alerts nobody", async () => {
    const provider = await app.addProvider("manual");
    const toasts = await app.addDisplay("toasts");
    await app.map(provider, toasts);
    using stream = await app.watch(toasts);
    const item = { key: "disk", title: "Disk full", body: "At 99%", link: "https://example.com/disk" };
    await app.post(provider, [item]);
    const before = await app.items(provider);
    expect(await app.post(provider, [item])).toEqual({ stored: 0 });
    expect(await app.post(provider, before)).toEqual({ stored: 0 });
    expect(await app.items(provider)).toEqual(before);
    await until("the first alert", () => stream.of("toast").length);
    await app.idle();
    expect(stream.of("toast")).toHaveLength(1);
  });
});

test("OpenAPI describes the field, the header and the aliases of selectors", async () => {
  const { paths, components } = await app.api("GET", "/openapi.json");
  for (const name of ["Provider", "ItemPage", "Stored", "Failure"])
    expect(components.schemas[name].properties.warnings, name).toMatchObject({ type: "array" });
  expect(paths["/folders/{id}"].delete.responses[204].headers).toHaveProperty("Infoagg-Warnings");
  expect(paths["/export/items"].get.parameters.map(({ name }) => name)).toContain("providerId");
});
