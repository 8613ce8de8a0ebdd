import { expect, test } from "vitest";
import { Intake } from "@/server/intake/intake";

const ITEM = { title: "Ferry", url: "https://a.test/ferry", html: "<p>Night <b>boat</b></p>" };
const take = (options, item = ITEM) => new Intake(options).take(item).item;

test("an item is prepared alike whatever its origin", () => {
  const [collected, ...others] = ["collected", "posted", "imported"].map((origin) =>
    take({ origin }, { ...ITEM, key: "k" }),
  );
  expect(collected).toMatchObject({ key: "k", excerpt: "Night boat", words: { title: "ferry", body: "night boat" } });
  expect(others).toEqual([collected, collected]);
});

test("without a key, a collected or imported item gets the same one each time, and a posted item a new one", () => {
  expect(take({ origin: "collected" })).toMatchObject({ key: ITEM.url, generatedKey: false });
  expect(take({ origin: "imported" })).toMatchObject({ key: ITEM.url, generatedKey: false });
  expect(take({ origin: "posted" }).generatedKey).toBe(true);
  expect(take({ origin: "posted" }).key).not.toBe(take({ origin: "posted" }).key);
});

test("an event is no story, and its own key counts as used once", () => {
  expect(take({ origin: "posted" }).story).toEqual(expect.any(String));
  const event = take({ origin: "posted", areEvents: true }, { ...ITEM, key: "k" });
  expect(event).toMatchObject({ key: "k", story: undefined, generatedKey: true });
});

test("a post is rejected with the errors of all its invalid items", async () => {
  const error = await new Intake({ origin: "posted" }).takeAll([{ title: 1 }, ITEM, { tags: 2 }]).catch((e) => e);
  expect(Object.keys(error.fields)).toEqual(["items.0.title", "items.2.tags"]);
});

test("other work gets its turn while a large post is taken in", async () => {
  let hasRun = false;
  setImmediate(() => {
    hasRun = true;
  });
  const posted = Array.from({ length: 5 }, (_, index) => ({ title: `${index}`, text: "word ".repeat(20_000) }));
  const items = await new Intake({ origin: "posted" }).takeAll(posted);
  expect(hasRun).toBe(true);
  expect(items.map(({ title }) => title)).toEqual(["0", "1", "2", "3", "4"]);
});
