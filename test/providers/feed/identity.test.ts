import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { parseFeed } from "@/providers/collect/feed/download";
import { identify } from "@/providers/collect/feed/identity/identify";
import { MAX_ARCHIVED, MAX_REMEMBERED, packRecords, unpackRecords } from "@/providers/collect/feed/identity/memory";
import { LIMITS } from "@/server/model/limits";
import { seeded } from "../../support/property";
import { type Fields, rssOf, stories, story } from "./documents";
import { type Follower, followFeed } from "./follow";

const SHARED_GUID = { guid: "same" };
const NO_GUID = { guid: undefined };
const ONE_LINK_AND_DATE = { ...NO_GUID, link: "https://news.example/", pubDate: story(0).pubDate };

/** Returns the number of stored items after each poll. */
async function countsAfter(polls: Fields[][]): Promise<number[]> {
  const { site, feed } = await followFeed("");
  const counts: number[] = [];
  for (const entries of polls) {
    site.pages["/feed"] = rssOf(entries);
    await feed.run();
    counts.push(feed.items.size);
  }
  return counts;
}

describe("identity", () => {
  it.each<[string, Fields[][], number[]]>([
    [
      "ten entries that share a GUID stay ten once GUIDs recover",
      [stories(10, () => SHARED_GUID), stories(10)],
      [10, 10],
    ],
    [
      "ten entries stay ten when they share a GUID on some polls",
      [stories(10), stories(10, () => SHARED_GUID), stories(11)],
      [10, 10, 11],
    ],
    [
      "a new entry with the GUID that all share is new",
      [stories(2, () => SHARED_GUID), [story(2, SHARED_GUID)], [story(3, SHARED_GUID)]],
      [2, 3, 4],
    ],
    [
      "a GUID that is reused for another story is a new item",
      [[story(1, SHARED_GUID)], [story(2, SHARED_GUID)]],
      [1, 2],
    ],
    [
      "entries numbered by position keep their items as they move down",
      [stories(3, (n) => ({ guid: `${2 - n}` })), stories(4, (n) => ({ guid: `${3 - n}` })).slice(1)],
      [3, 4],
    ],
    [
      "entries with one link and one date are told apart by title",
      [0, 1].map((from) => stories(from + 3, () => ({ ...ONE_LINK_AND_DATE, description: "Same" })).slice(from)),
      [3, 4],
    ],
    [
      "entries with one link, date and title are told apart by content",
      [0, 1].map((from) => stories(from + 3, () => ({ ...ONE_LINK_AND_DATE, title: "Same" })).slice(from)),
      [3, 4],
    ],
    [
      "entries that are all stamped with the time of the poll stay the same items",
      [8, 9].map((hour) => stories(3, () => ({ ...ONE_LINK_AND_DATE, pubDate: story(hour).pubDate }))),
      [3, 3],
    ],
    ["an entry listed twice is one item", [[story(1), story(1)]], [1]],
    ["twins with their own GUIDs are two items", [[story(1)], [story(1), story(1, { guid: "twin" })]], [1, 2]],
    [
      "a notice that recurs on another day is a new item",
      [[story(1)], [story(1, { guid: "again", pubDate: story(30).pubDate })]],
      [1, 2],
    ],
    [
      "the same title and date alone merge nothing",
      [1, 2].map((n) => [story(n, { title: "Update", pubDate: story(0).pubDate, description: undefined })]),
      [1, 2],
    ],
    [
      "an entry that left and came back with a new GUID is the same item",
      [[story(1)], [], [story(2)], [story(1, { guid: "new" })]],
      [1, 1, 2, 2],
    ],
  ])("%s", async (_, polls, counts) => {
    expect(await countsAfter(polls)).toEqual(counts);
  });

  it.each<[string, Fields, Fields]>([
    ["its headline is rewritten", {}, { title: "New" }],
    ["its headline, link and body are rewritten", {}, { title: "New", link: "https://a.example/", description: "New" }],
    ["its headline is rewritten and it has no GUID", NO_GUID, { title: "New" }],
    ["its headline is rewritten and it shares its GUID", SHARED_GUID, { title: "New" }],
    ["its headline is rewritten and it has no GUID or link", { ...NO_GUID, link: undefined }, { title: "New" }],
    ["its GUID changes", {}, { guid: "new" }],
    ["its GUID changes and it has no date", { pubDate: undefined }, { guid: "new" }],
    ["its GUID and headline change", {}, { guid: "new", title: "New" }],
    ["its GUID and link change", {}, { guid: "new", link: "https://moved.example/1" }],
  ])("an entry keeps its key when %s", async (_, always, edit) => {
    const { site, feed } = await followFeed(rssOf(stories(3, () => always)));
    const [, before] = await feed.run();
    site.pages["/feed"] = rssOf(stories(3, (n) => ({ ...always, ...(n === 1 && edit) })));
    expect(await feed.run()).toMatchObject([{ key: before?.key, title: edit.title ?? "Story 1" }]);
  });

  it("returns only what is new or changed", async () => {
    const { site, feed } = await followFeed(rssOf(stories(5)));
    await feed.run();
    expect(await feed.run()).toEqual([]);
    site.pages["/feed"] = rssOf(stories(6).reverse());
    expect(await feed.run()).toMatchObject([{ title: "Story 5" }]);
  });

  it("keeps its state bounded, and its keys steady, on a feed larger than its memory", async () => {
    const count = MAX_REMEMBERED + 500;
    const { site, feed } = await followFeed(rssOf(stories(count)));
    await feed.run();
    site.pages["/feed"] = rssOf(stories(count + 1));
    await feed.run();
    expect(feed.items.size).toBe(count + 1);
    expect(JSON.stringify(feed.state).length).toBeLessThan(count * 71);
  });

  const moved = (number: number): Fields => ({ guid: `moved-${number}`, link: `https://moved.example/${number}` });

  /**
   * Runs the given `polls`, and then further polls with `others` new entries in all. Those push the first entries out
   * of the recent entries that the plugin remembers in its state.
   */
  async function afterOthers(polls: Fields[][], others: number, state?: Follower["state"]) {
    const { site, feed } = await followFeed("");
    if (state) feed.state = state;
    const poll = (entries: Fields[]) => {
      site.pages["/feed"] = rssOf(entries);
      return feed.run();
    };
    for (const entries of polls) await poll(entries);
    const size = Math.max(100, others / 10);
    for (let from = 1000; from < 1000 + others; from += size) {
      await poll(Array.from({ length: size }, (_, index) => story(from + index)));
    }
    return { feed, poll };
  }

  it.each<[string, Fields[][], Fields[]]>([
    ["that moved while it was listed", [stories(4), stories(4, moved)], stories(4, moved)],
    ["that moved while it was away", [stories(4)], stories(4, moved)],
    [
      "that moved, and has been edited since",
      [stories(4), stories(4, moved)],
      stories(4, (n) => ({ ...moved(n), title: "New" })),
    ],
    ["that moved, and has moved back", [stories(4), stories(4, moved)], stories(4)],
  ])("an entry %s is known again after 2,000 others", async (_, polls, returning) => {
    const { feed, poll } = await afterOthers(polls, 2000);
    await poll(returning);
    expect(feed.items.size).toBe(2004);
  });

  it("recognises a moved entry after more other entries than its archive holds", async () => {
    const others = 2 * MAX_ARCHIVED;
    const { feed, poll } = await afterOthers([stories(4), stories(4, moved)], others);
    await poll(stories(4, moved));
    expect(feed.items.size).toBe(others + 4);
  });

  it("never lets an old item be overwritten when its GUID is reused long after", async () => {
    const { feed, poll } = await afterOthers([[story(1)], [story(1, moved(1)), story(2)]], 400);
    await poll([story(7, { guid: "story-1" }), story(8, { guid: "story-2" })]);
    const titles = [...feed.items.values()].map(({ title }) => title);
    expect(titles).toEqual(expect.arrayContaining(["Story 1", "Story 2", "Story 7", "Story 8"]));
  });

  it("continues from the state of the first release, in which an entry had moved", async () => {
    const { poll } = await afterOthers([], 400, {
      entries: "XyfDIPoCDJ5X8o,vO7LM9Ww-J,SK6UEg7xCp,UKamKRh1BQ,dF3KuY,Te95mc,E7Z1RR,",
    });
    expect(await poll([story(0, moved(0))])).toMatchObject([{ key: "XyfDIPoCDJ5X8o" }]);
  });

  it("fits the engine's limit on state when its memory and its archive are full", () => {
    const [record] = identify(parseFeed(rssOf(stories(1)), "https://news.example/")?.entries ?? [], []).memory;
    const largest = { ...record, hasArticle: true, articleLength: 5_000_000, articleMisses: 2 };
    const sizeOf = (one, count: number) => (packRecords([one]).length + 1) * count;
    const size = sizeOf(largest, MAX_REMEMBERED) + sizeOf({ ...largest, sourceHash: "" }, 2 * MAX_ARCHIVED);
    expect(size).toBeLessThan(0.9 * LIMITS.stateBytes);
  });

  it("warns when entries may have come and gone unseen, or have nothing to store", async () => {
    const { feed, poll } = await afterOthers([stories(6), stories(12).slice(5)], 0);
    expect(feed.warnings).toEqual([]);
    await poll(stories(26).slice(20));
    await poll([story(25), {}]);
    expect(feed.warnings).toEqual([
      expect.stringMatching(/All 6 entries are new/),
      expect.stringMatching(/Skipped 1 /),
    ]);
  });

  it("gives each story one key of its own, whatever happens to GUIDs and order between polls", () => {
    const guids: ((number: number, position: number, poll: number) => string | undefined)[] = [
      (number) => `story-${number}`,
      (number, _, poll) => `story-${number}-${poll}`,
      (_, position) => `${position}`,
      () => "same",
      () => undefined,
    ];
    const polls = fc.array(fc.tuple(fc.uniqueArray(fc.nat(12)), fc.constantFrom(...guids)), { maxLength: 8 });
    fc.assert(
      fc.property(polls, (history) => {
        const titleByKey = new Map<string, string | undefined>();
        let state = "";
        for (const [poll, [numbers, guid]] of history.entries()) {
          const xml = rssOf(numbers.map((number, position) => story(number, { guid: guid(number, position, poll) })));
          const { changes, memory } = identify(
            parseFeed(xml, "https://news.example/")?.entries ?? [],
            unpackRecords(state),
          );
          state = packRecords(memory);
          for (const { entry, record } of changes) {
            expect(titleByKey.get(record.key) ?? entry.title).toBe(entry.title);
            titleByKey.set(record.key, entry.title);
          }
        }
        expect(titleByKey.size).toBe(new Set(history.flatMap(([numbers]) => numbers)).size);
      }),
      seeded(500),
    );
  });
});
