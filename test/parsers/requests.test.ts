// Checks that the store can handle every input that a parser accepts.
import fc from "fast-check";
import { afterAll, beforeAll, expect, test } from "vitest";
import { startApp } from "../support/app";
import { TOKEN } from "../support/client";
import { seeded } from "../support/property";
import { PARSERS } from ".";
import { damaged } from "./damage";
import { JSON_PIECES, spaced } from "./parser";

let app;
let notes;
beforeAll(async () => {
  app = await startApp();
  notes = await app.addProvider("manual");
  await app.post(notes, [{ title: "The ferry", tags: ["late"], data: { price: 2 } }, { title: "The bus" }]);
});
afterAll(() => app.close());

const NUMBERS = spaced("0 9 999999999 - . _ e %00 %FF &");
const get = (path, parameters) => app.request(`${path}?${new URLSearchParams(parameters)}`);
const post = (path, body, headers = {}) => app.request(path, { method: "POST", body, headers });

const REQUESTS = {
  "a search": [PARSERS["a query"], (q) => get("/api/trpc/items.search", { input: JSON.stringify({ q }) })],
  "a list's parameters": [
    { samples: ["cursor=§1767259800000§_§1§&limit=§5&provider=§2§&bodies=§true"], pieces: NUMBERS },
    (query) => get("/api/v1/items", query),
  ],
  "an id and a cursor": [
    { samples: ["§2§/runs?cursor=§1§"], pieces: NUMBERS },
    (path) => app.request(`/api/v1/providers/${path}`),
  ],
  "a reader app's call": [
    {
      samples: [
        "ids?s=feed/§2§&n=§5§&c=§9§&ot=§1767259800§&nt=§1767259800000§&r=o",
        "contents?i=§1§&i=00000000§0000002",
      ],
      pieces: NUMBERS,
    },
    (call) =>
      app.request(`/greader/reader/api/0/stream/items/${call}`, {
        headers: { authorization: `GoogleLogin auth=${TOKEN}` },
      }),
  ],
  "a post": [
    {
      samples: [
        `{"items": [§{"key": "§", "title": "§", "url": "§", "tags": ["§"], "data": {"§": [§1]}, "series": "§"}]}`,
      ],
      pieces: [...JSON_PIECES, "\\u0000", "\\ud800", "__proto__"],
    },
    (body) => post(`/api/v1/providers/${notes.id}/items`, body),
  ],
};

test.each(Object.entries(REQUESTS))("%s, however damaged, is answered or refused", async (_, [grammar, send]) => {
  const statuses = new Set();
  const property = fc.asyncProperty(damaged(grammar), async (text) => {
    const response = await send(text);
    expect(response.status, await response.text()).toBeLessThan(500);
    statuses.add(response.status);
  });
  await fc.assert(property, seeded());
  expect([...statuses]).toEqual(expect.arrayContaining([200, 400]));
});
