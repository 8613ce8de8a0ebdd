import { expect, test } from "vitest";
import { LIMITS } from "@/server/model/limits";
import { startApp } from "../support/app";

async function mapped(app) {
  const [notes, panel] = [await app.addProvider("manual"), await app.addDisplay("list")];
  await app.map(notes, panel);
  return { notes, panel };
}

const numbered = (count, from = 0) => Array.from({ length: count }, (_, index) => ({ title: `${from + index}` }));

test("a panel shows a provider's history as soon as it is mapped, and nothing once unmapped", async () => {
  await using app = await startApp();
  const [notes, panel] = [await app.addProvider("manual"), await app.addDisplay("list")];
  await app.post(notes, [{ title: "Earlier" }]);
  const mapping = await app.map(notes, panel);
  expect(await app.titles({ display: panel.id })).toEqual(["Earlier"]);
  await app.api("DELETE", `/mappings/${mapping.id}`);
  expect(await app.titles({ display: panel.id })).toEqual([]);
});

test("a folder's mapping covers later members, and overlapping mappings give an item once", async () => {
  await using app = await startApp();
  const [folder, panel] = [await app.api("POST", "/folders", { name: "News" }), await app.addDisplay("list")];
  await app.api("POST", "/mappings", { displayId: panel.id, folderId: folder.id });
  const [member, outsider] = [
    await app.addProvider("manual", {}, { folderId: folder.id }),
    await app.addProvider("manual"),
  ];
  using stream = await app.watch(panel);

  await app.post(outsider, [{ title: "outside" }]);
  await app.post(member, [{ title: "by folder" }]);
  await app.map(member, panel);
  await app.api("POST", "/mappings", { displayId: panel.id });
  await app.post(member, [{ title: "three ways" }]);
  await app.post(outsider, [{ title: "by everything" }]);

  await expect.poll(stream.titles).toEqual(["by folder", "three ways", "by everything"]);
  expect(stream.of("item")[1].displayIds).toEqual([panel.id]);
  expect(await app.titles({ display: panel.id })).toEqual(["by everything", "three ways", "by folder", "outside"]);
});

test("a stream resumes after any one of its events with no gap and no repeat, also across a restart", async () => {
  await using app = await startApp();
  const { notes, panel } = await mapped(app);
  using whole = await app.watch(panel);
  await app.post(notes, numbered(250));
  await app.post(notes, numbered(3, 250));
  await expect.poll(() => whole.titles().length).toBe(253);
  await app.restart();

  const events = whole.events.filter(({ event }) => event === "ready" || event === "item");
  for (const index of [0, 1, 99, 100, 101, 250, 252]) {
    using resumed = await app.watch(panel, events[index].id);
    await expect.poll(resumed.titles).toEqual(whole.titles().slice(index));
  }
});

test("streams that open while items pour in each get every later item once, in order", async () => {
  await using app = await startApp();
  const { notes, panel } = await mapped(app);
  const streams = [];
  for (let round = 0; round < 20; round++) {
    const [stream] = await Promise.all([app.watch(panel), app.post(notes, numbered(5, round * 10))]);
    streams.push(stream);
    await app.post(notes, numbered(5, round * 10 + 5));
  }
  for (const [round, stream] of streams.entries()) {
    await expect.poll(() => stream.titles().at(-1)).toBe("199");
    const first = Number(stream.titles()[0]);
    expect(first).toBeLessThanOrEqual(round * 10 + 5);
    expect(stream.titles()).toEqual(numbered(200 - first, first).map(({ title }) => title));
  }
});

test("changes, marks and deletions are streamed, and an unchanged item is not", async () => {
  await using app = await startApp();
  const { notes, panel } = await mapped(app);
  await app.post(notes, [{ key: "a", title: "One" }]);
  const [{ id }] = await app.items(notes);
  using stream = await app.watch(panel);

  await app.post(notes, [{ key: "a", title: "One" }]);
  await app.post(notes, [{ key: "a", title: "Two" }]);
  await expect.poll(() => stream.of("update")).toMatchObject([{ id, title: "Two", read: false }]);
  await app.api("PATCH", `/items/${id}`, { read: true });
  await expect.poll(() => stream.of("update")).toMatchObject([{ read: false }, { read: true }]);
  await app.api("DELETE", `/providers/${notes.id}`);
  await expect.poll(() => stream.of("remove")).toEqual([{ ids: [id] }]);
  expect(stream.of("item")).toEqual([]);
});

test("a cursor that cannot be replayed gets a reset, and the stream goes on from now", async () => {
  await using app = await startApp();
  await using other = await startApp();
  const { notes, panel } = await mapped(app);
  using foreign = await other.watch();
  await expect.poll(() => foreign.cursor).toBeTruthy();

  for (const cursor of ["nonsense", foreign.cursor]) {
    using stream = await app.watch(panel, cursor);
    await app.post(notes, [{ title: cursor }]);
    await expect.poll(stream.titles).toEqual([cursor]);
    expect(stream.events[0].event).toBe("reset");
  }
});

test("a cursor older than the log gets a reset", async () => {
  await using app = await startApp();
  const { notes, panel } = await mapped(app);
  await app.api("PATCH", `/mappings/${(await app.list("/mappings"))[0].id}`, { filter: "tag:odd" });
  using early = await app.watch(panel);
  await expect.poll(() => early.cursor).toBeTruthy();
  const { cursor } = early;
  early.close();

  // Items that alternate between two displays each take their own row of the event log.
  const alternating = numbered(1000).map((item, index) => ({ ...item, tags: index % 2 ? ["odd"] : [] }));
  for (let rows = 0; rows <= LIMITS.eventsKept; rows += 1000) await app.post(notes, alternating);
  await app.engine.store.write.pruneHistory();
  using late = await app.watch(panel, cursor);
  await expect.poll(() => late.events[0]?.event).toBe("reset");
});
