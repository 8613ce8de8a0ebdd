import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { startApp } from "../../support/app";
import { ADA as BLUESKY_ADA, bluesky, entry, LOGIN } from "./stand-ins/bluesky";
import { ADA, mastodon, status } from "./stand-ins/mastodon";
import { dateOf, LOGIN_PAGE, range } from "./stand-ins/service";
import { idOf, tweet, x } from "./stand-ins/x";

let app: Awaited<ReturnType<typeof startApp>>;
beforeAll(async () => {
  app = await startApp();
});
afterAll(() => app.close());

async function follow(kind, posts, settings = {}) {
  const service = await kind.start(posts);
  onTestFinished(service.close);
  const config = { ...kind.config(service), ...settings };
  const provider = await app.addProvider(kind.plugin, config);
  const items = async () => (await app.items(provider)).sort((a, b) => a.id - b.id);
  return {
    service,
    provider,
    items,
    run: () => app.collect(provider),
    /** Runs the provider, and returns the warnings in that run's log. */
    async warnings() {
      const log = await app.list(`/runs/${(await app.collect(provider)).id}/log`);
      return log.filter(({ level }) => level === "warn").map(({ message }) => message);
    },
    change: (patch) => app.api("PATCH", `/providers/${provider.id}`, patch),
    configure: (patch) => app.api("PATCH", `/providers/${provider.id}`, { config: { ...config, ...patch } }),
    publish: (from, to, fields) => posts.push(...range(from, to).map((number) => kind.post(number, fields))),
    /** Returns the posts' numbers, in the order in which they were stored. */
    stored: async () => (await items()).map(({ html }) => Number(/Post (\d+)/.exec(html)[1])),
  };
}

const succeeded = (stored) => ({ status: "succeeded", error: null, stored });
const failed = (words) => ({ status: "failed", error: expect.stringMatching(words) });
const sorted = (numbers) => numbers.toSorted((a, b) => a - b);

describe.each([mastodon, bluesky, x])("paging on $plugin", (kind) => {
  const size = kind.pageSize;

  /** Creates a provider that has read posts 1 and 2, after which the account writes more than two further pages. */
  async function behind(settings) {
    const source = await follow(kind, [kind.post(1), kind.post(2)], settings);
    await source.run();
    source.publish(3, 2 * size + 10);
    return source;
  }

  test("a first run takes one page and names the provider, and later runs take only what is new", async () => {
    const source = await follow(kind, []);
    source.publish(1, size + 5);
    expect(await source.run()).toMatchObject(succeeded(size));
    expect((await app.provider(source.provider)).name).toMatch(/^Ada \(@ada/);
    expect(await source.run()).toMatchObject(succeeded(0));
    source.publish(size + 6, size + 7);
    await source.run();
    expect(await source.stored()).toEqual(range(6, size + 7));
  });

  test("an account that was empty at first loses none of its later posts", async () => {
    const source = await follow(kind, []);
    expect(await source.run()).toMatchObject(succeeded(0));
    source.publish(1, size + 1);
    expect(await source.run()).toMatchObject(succeeded(size + 1));
  });

  test("neither deleted posts nor a short page end the paging, and the oldest is stored first", async () => {
    const source = await behind();
    source.service.posts.splice(0, 2);
    source.publish(2 * size + 11, 2 * size + 12, { hidden: true });
    await source.run();
    expect(await source.stored()).toEqual(range(1, 2 * size + 10));
  });

  test("later runs collect the posts beyond the page limit, and those that were written since", async () => {
    const source = await behind({ maxPages: 2 });
    expect(await source.run()).toMatchObject({ ...succeeded(2 * size), message: expect.stringMatching(/next run/) });
    source.publish(2 * size + 11, 2 * size + 13);
    await source.run();
    await source.run();
    expect(sorted(await source.stored())).toEqual(range(1, 2 * size + 13));
  });

  test("a rate-limited run keeps the posts that it read, waits as the service's header says, and misses none", async () => {
    const source = await behind();
    source.service.intercept = (request) => kind.isOlderPage(request) && kind.rateLimit(840);
    expect(await source.run()).toMatchObject({ ...failed(/429.*another 840 s/), stored: size });
    source.service.intercept = undefined;
    await source.run();
    expect(sorted(await source.stored())).toEqual(range(1, 2 * size + 10));
  });

  test("a login page is a failed run", async () => {
    const source = await behind();
    source.service.intercept = () => LOGIN_PAGE;
    expect(await source.run()).toMatchObject(failed(/answered 200.*login page/));
  });

  test("an unknown account is a failed run", async () => {
    const source = await follow(kind, [], { account: "nobody" });
    expect(await source.run()).toMatchObject(failed(/(not found|not find).*Check/));
  });

  test("the form previews posts, and refuses an empty account", async () => {
    await using service = await kind.start([kind.post(1), kind.post(2)]);
    const config = kind.config(service);
    expect(await app.mutate("providers.preview", { plugin: kind.plugin, config })).toMatchObject({
      items: [{ excerpt: "Post 2" }, { excerpt: "Post 1" }],
    });
    await expect(app.addProvider(kind.plugin, { ...config, account: " " })).rejects.toThrow(/must be filled in/);
  });
});

test("a run that reaches its time limit keeps the posts that it read, and misses none", async () => {
  const source = await follow(mastodon, [status(1)]);
  await source.run();
  source.publish(2, 50);
  await source.change({ timeoutSeconds: 5 });
  source.service.intercept = (request) => mastodon.isOlderPage(request) && new Promise(() => {});
  expect(await source.run()).toMatchObject({ status: "failed", stored: 40 });
  source.service.intercept = undefined;
  await source.change({ timeoutSeconds: 60 });
  expect(await source.run()).toMatchObject(succeeded(9));
});

describe("the run's log reports skipped posts", () => {
  test.each([
    [mastodon, /example.social\/@ada\/2.*account/, { account: null }],
    [bluesky, /feed.post\/2.*indexedAt/, { indexedAt: null }],
    [bluesky, /@ada.bsky.social.*logged in/, { author: { ...BLUESKY_ADA, labels: [{ val: "!no-unauthenticated" }] } }],
  ])("a post that is skipped (case %#)", async (kind, warning, fields) => {
    const source = await follow(kind, [kind.post(1), kind.post(2, fields)]);
    expect(await source.warnings()).toEqual([expect.stringMatching(warning)]);
    expect(await source.stored()).toEqual([1]);
  });

  test("older posts, when changed settings start the timeline again", async () => {
    const source = await follow(x, [tweet(1)]);
    expect(await source.warnings()).toEqual([]);
    await source.configure({ replies: true });
    expect(await source.warnings()).toEqual([expect.stringContaining("starts again from the newest page")]);
  });

  test("older posts, when a service returns the same cursor twice", async () => {
    const source = await follow(mastodon, [status(1)]);
    await source.run();
    source.service.intercept = ({ path }) => path.endsWith("/statuses") && { body: [status(9)] };
    expect(await source.warnings()).toEqual([expect.stringContaining("named the same page")]);
  });
});

describe("Mastodon", () => {
  const picture = { type: "image", url: "https://example.social/a.png", description: "A comet" };

  test("pictures, videos and link cards are attached", async () => {
    const video = { type: "video", url: "https://example.social/v.mp4", preview_url: "https://example.social/v.png" };
    const card = { url: "https://example.com/story", title: "Story", image: null };
    const source = await follow(
      mastodon,
      [status(1, { media_attachments: [picture, video], card, tags: [{ name: "sky" }] })],
      { account: "https://example.social/@ada" },
    );
    await source.run();
    const [item] = await source.items();
    expect(item).toMatchObject({ author: "Ada (@ada)", tags: ["sky"], image: picture.url, publishedAt: dateOf(1) });
    expect(item.attachments.map(({ url }) => url)).toEqual([picture.url, video.url, video.preview_url, card.url]);
  });

  test("content behind a warning appears in no title, excerpt or thumbnail, even when reposted or quoted", async () => {
    const warned = status(1, { spoiler_text: "Ending", content: "<p>The butler</p>", media_attachments: [picture] });
    const source = await follow(mastodon, [
      warned,
      status(2, { reblog: warned, content: "" }),
      status(3, { quote: { state: "accepted", quoted_status: warned } }),
      status(4, { sensitive: true, media_attachments: [picture] }),
    ]);
    expect(await source.run()).toMatchObject(succeeded(4));
    const items = await source.items();
    expect(JSON.stringify(items.map(({ title, excerpt, image }) => [title, excerpt, image]))).not.toMatch(/butler|png/);
    expect(items[0]).toMatchObject({
      title: "Content warning: Ending",
      html: "<details><summary>Ending</summary><p>The butler</p></details>",
      attachments: [{ url: picture.url }],
    });
  });

  test.each([
    [{}, [1, 3]],
    [{ replies: true, reposts: false }, [1, 2]],
  ])("with %o, it takes posts %o", async (settings, expected) => {
    const posts = [
      status(1, { in_reply_to_id: "0", in_reply_to_account_id: ADA.id }),
      status(2, { in_reply_to_id: "0", in_reply_to_account_id: "8" }),
      status(4, { reblog: status(3) }),
    ];
    const source = await follow(mastodon, posts, settings);
    await source.run();
    expect(await source.stored()).toEqual(expected);
  });

  test("changing to a hashtag discards the account's position", async () => {
    const source = await follow(mastodon, [status(9)]);
    await source.run();
    source.service.posts = [status(1), { id: "2" }];
    await source.configure({ follow: "hashtag", hashtag: "#café" });
    await source.run();
    expect(await source.stored()).toEqual([9, 1]);
  });

  test("a server that is only for its members asks for a token, and is then sent it", async () => {
    const source = await follow(mastodon, [status(1)]);
    const refusal = { status: 422, body: { error: "This method requires an authenticated user" } };
    source.service.intercept = ({ headers }) => headers.authorization !== "Bearer a-members-token" && refusal;
    expect(await source.run()).toMatchObject(failed(/Enter a valid access token/));
    await source.configure({ token: "a-members-token" });
    expect(await source.run()).toMatchObject(succeeded(1));
  });
});

describe("Bluesky", () => {
  const BOB = { did: "did:plc:bob", handle: "bob.example" };
  const search = { follow: "search", search: "#sky", ...LOGIN };

  test("an old post on top, pinned or reposted, does not end the paging", async () => {
    const source = await follow(bluesky, [entry(1)]);
    await source.run();
    source.publish(2, 60);
    source.service.posts.push(entry(1, { reason: { by: BLUESKY_ADA, indexedAt: dateOf(61) } }));
    source.service.pinned = entry(1, { reason: { $type: "app.bsky.feed.defs#reasonPin" } });
    await source.run();
    expect(await source.stored()).toEqual([...range(1, 60), 1]);
  });

  test("when every post that marked the position is deleted, older posts are still not collected", async () => {
    const source = await follow(bluesky, []);
    source.publish(1, 160);
    await source.run();
    source.service.posts.splice(110);
    source.publish(161, 162);
    expect(await source.run()).toMatchObject(succeeded(2));
  });

  test("links are positioned by byte offsets, media is attached, a quote is shown, and a label is a warning", async () => {
    const facets = [{ index: { byteStart: 9, byteEnd: 13 }, features: [{ uri: "https://example.com/long" }] }];
    const images = [{ fullsize: "https://cdn.example/a", alt: "A comet" }];
    const { record: value, ...quoted } = entry(9, { author: BOB }).post;
    const source = await follow(bluesky, [
      entry(1, { record: { text: "🌍 <b> link", facets }, embed: { external: { uri: "https://example.com/long" } } }),
      entry(2, { embed: { media: { images }, record: { record: { ...quoted, value } } } }),
      entry(3, { embed: { playlist: "https://cdn.example/v.m3u8" } }),
      entry(4, { embed: { images }, labels: [{ val: "graphic-media" }] }),
      entry(5, { embed: { record: { uri: "at://gone", notFound: true } }, record: { createdAt: "soon" } }),
    ]);
    expect(await source.run()).toMatchObject(succeeded(5));
    const [linked, quoting, video, labelled] = await source.items();
    expect(linked.html).toMatch(/🌍 &lt;b&gt; <a href="https:\/\/example.com\/long"[^>]*>link<\/a>/);
    expect(linked).toMatchObject({
      url: "https://bsky.app/profile/did:plc:ada/post/1",
      attachments: [{ type: "text/html" }],
    });
    expect(quoting).toMatchObject({ image: images[0].fullsize, html: expect.stringMatching(/<blockquote>.*Post 9/) });
    expect(video.attachments).toMatchObject([{ url: "https://cdn.example/v.m3u8" }]);
    expect([labelled.title, labelled.image]).toEqual(["Content warning: graphic media", undefined]);
  });

  test.each([
    [{}, [1, 3]],
    [{ replies: true, reposts: false }, [1, 2]],
  ])("with %o, it takes posts %o", async (settings, expected) => {
    const replyTo = (author) => ({ record: { reply: { parent: entry(0, { author }).post } } });
    const repost = entry(3, { author: BOB, reason: { by: BLUESKY_ADA, indexedAt: dateOf(4) } });
    const source = await follow(bluesky, [entry(1, replyTo(BLUESKY_ADA)), entry(2, replyTo(BOB)), repost], settings);
    await source.run();
    expect(await source.stored()).toEqual(expected);
  });

  test("a search needs a login, and says so when the password is wrong", async () => {
    await expect(follow(bluesky, [], { ...search, appPassword: "" })).rejects.toThrow(/to log in/);
    const source = await follow(bluesky, [entry(1)], { ...search, appPassword: "not-the-password" });
    expect(await source.run()).toMatchObject(failed(/401.*app password/));
    await source.configure(LOGIN);
    expect(await source.run()).toMatchObject(succeeded(1));
  });

  test("a search that can be paged no further continues with newer posts", async () => {
    const source = await follow(bluesky, [entry(1)], search);
    await source.run();
    source.publish(2, 60);
    source.service.intercept = ({ query }) => query.cursor && { status: 400, body: { error: "InvalidRequest" } };
    expect(await source.run()).toMatchObject(succeeded(50));
    source.publish(61, 61);
    expect(await source.run()).toMatchObject(succeeded(1));
  });

  test("an account that hides from people who are not logged in needs a login", async () => {
    const source = await follow(bluesky, [entry(1)]);
    source.service.profile = { ...BLUESKY_ADA, labels: [{ val: "!no-unauthenticated" }] };
    expect(await source.run()).toMatchObject(failed(/only to people who are logged in/));
    await source.configure(LOGIN);
    expect(await source.run()).toMatchObject(succeeded(1));
  });
});

describe("X", () => {
  test("a repost shows the whole original, with its links expanded and its best video", async () => {
    const source = await follow(x, [
      tweet(2, { text: "RT @bob: Cut…", referenced_tweets: [{ type: "retweeted", id: idOf(1) }] }),
    ]);
    const urls = [
      { url: "https://t.co/a", expanded_url: "https://example.com/a", display_url: "example.com/a", title: "A" },
    ];
    const note_tweet = { text: "Q&amp;A https://t.co/a", entities: { urls } };
    const variants = [1, 9, 5].map((bit_rate) => ({
      bit_rate,
      content_type: "video/mp4",
      url: `https://v.example/${bit_rate}`,
    }));
    source.service.includes = {
      tweets: [tweet(1, { author_id: "8", note_tweet, attachments: { media_keys: ["7_1"] } })],
      media: [{ media_key: "7_1", variants }],
    };
    await source.run();
    expect(await source.items()).toMatchObject([
      {
        author: "Bob (@bob)",
        originator: "Ada (@ada)",
        excerpt: "Q&A example.com/a",
        attachments: [{ url: "https://v.example/9" }, { url: "https://example.com/a", title: "A" }],
      },
    ]);
  });

  test("the account is looked up once, and X is asked to leave out what is not wanted", async () => {
    const source = await follow(x, [tweet(1)], { reposts: false });
    await source.run();
    await source.run();
    const excluding = expect.stringContaining("exclude=replies%2Cretweets");
    expect(source.service.requests.map(({ url }) => url)).toEqual([
      expect.stringContaining("/by/"),
      excluding,
      excluding,
    ]);
  });

  test("a search goes on after more than seven quiet days", async () => {
    const source = await follow(x, [tweet(1)], { follow: "search", search: "a OR b" });
    await source.run();
    source.service.oldestSearchable = idOf(2);
    expect(await source.warnings()).toEqual([expect.stringContaining("some may be missed")]);
    expect(await source.stored()).toEqual([1]);
    source.publish(2, 110);
    expect(await source.run()).toMatchObject(succeeded(109));
    expect(new URL(source.service.requests[0].url, "http://x").searchParams.get("query")).toMatch(/^\(a OR b\) -is:/);
  });

  test("a bad token and a used-up allowance each say what to do", async () => {
    const source = await follow(x, [], { token: "a-revoked-token" });
    expect(await source.run()).toMatchObject(failed(/401.*Check the bearer token/));
    source.service.intercept = () => ({ ...x.rateLimit(60), body: { title: "UsageCapExceeded" } });
    expect(await source.run()).toMatchObject(failed(/allowance is used up/));
  });
});
