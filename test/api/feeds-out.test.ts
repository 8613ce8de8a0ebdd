import { expect, test } from "vitest";
import { startApp } from "../support/app";
import { serve } from "../support/site";

test("a feed display publishes its items as Atom and as JSON Feed, until its URL is revoked", async () => {
  await using app = await startApp();
  const [notes, out] = [
    await app.addProvider("manual"),
    await app.addDisplay("feed-out", {}, { name: "Mine & yours" }),
  ];
  await app.map(notes, out, "-private");
  const sent = {
    ...{
      title: '</title> ]]> & "quotes"',
      url: "https://example.com/?a=1&b=2",
      author: "Ada",
      tags: ["<tag>"],
      publishedAt: "2026-01-31T08:00:00.000Z",
    },
    attachments: [{ url: "https://example.com/a.mp3", type: "audio/mpeg" }],
  };
  await app.post(notes, [{ ...sent, html: "<p>Bo\u0008dy</p><script>x()</script>" }, { title: "private" }]);
  const get = (url, headers) => app.send(new URL(url).pathname, { headers });

  for (const url of Object.values(out.feedUrls)) {
    const response = await get(url);
    const body = await response.text();
    expect(body).not.toMatch(/script|private/);
    expect((await get(url, { "if-none-match": response.headers.get("etag") })).status).toBe(304);

    await using site = await serve((_, answer) => answer.end(body));
    const reader = await app.addProvider("feed", { url: site.url });
    await app.collect(reader);
    expect(await app.items(reader)).toMatchObject([
      { ...sent, source: "Mine & yours", html: expect.stringMatching(/^<p>Bo.?dy<\/p>$/) },
    ]);
  }

  const renewed = await app.api("POST", `/displays/${out.id}/address`);
  expect([(await get(out.feedUrls.atom)).status, (await get(renewed.feedUrls.atom)).status]).toEqual([404, 200]);
});
