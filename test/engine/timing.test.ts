import { expect, test } from "vitest";
import { summarise } from "@/core";
import { heldUntil } from "@/server/engine/deliveries/hold";
import { startApp } from "../support/app";
import { DAY, fakeClock, MINUTE } from "../support/fake-clock";
import { installRecorder } from "../support/recorder";

const NIGHT = { from: "22:00", to: "07:00" };

test.each([
  ["by day, nothing is held", { quiet: NIGHT }, "03-02T20:59", undefined],
  ["quiet hours begin on the minute", { quiet: NIGHT }, "03-02T21:00", "03-03T06:00"],
  ["they last past midnight", { quiet: NIGHT }, "03-03T05:59", "03-03T06:00"],
  ["they end on the minute", { quiet: NIGHT }, "03-03T06:00", undefined],
  ["they follow the clocks forward", { quiet: NIGHT }, "03-28T22:00", "03-29T05:00"],
  ["they can lie within a day", { quiet: { from: "12:00", to: "14:00" } }, "03-02T11:30", "03-02T13:00"],
  ["an hourly digest waits for the hour", { digest: { every: "hour" } }, "03-02T10:20", "03-02T11:00"],
  ["a daily digest waits for its time", { digest: { every: "day", at: "08:30" } }, "03-02T07:31", "03-03T07:30"],
  ["a digest waits out quiet hours", { digest: { every: "hour" }, quiet: NIGHT }, "03-02T20:20", "03-03T06:00"],
])("in Berlin, %s", (_, timing, arrival, until) => {
  const now = new Date(`2026-${arrival}Z`);
  const held = heldUntil({ timing, timezone: "Europe/Berlin", oldest: now, newest: now, summarises: false }, now);
  expect(held).toEqual(until && new Date(`2026-${until}Z`));
});

test.each([
  [0, 2000],
  [5000, 7000],
  [14_000, 15_000],
  [60_000, undefined],
])("a burst that has gone on for %i ms is held until %s ms after its start", (lasted, until) => {
  const oldest = new Date("2026-03-02T12:00Z");
  const now = new Date(Number(oldest) + lasted);
  const held = heldUntil({ timing: {}, timezone: "UTC", oldest, newest: now, summarises: true }, now);
  expect(held && held - oldest).toBe(until);
});

async function alerting(app, timing) {
  await app.api("PATCH", "/preferences", { timezone: "Asia/Tokyo" });
  const [notes, display] = [await app.addProvider("manual"), await app.addDisplay("recorder", {}, { timing })];
  await app.map(notes, display);
  return { notes, display };
}

const batches = (recorder) => recorder.calls.map(({ items }) => items.map(({ title }) => title));

test("quiet hours hold alerts back across a restart, and then all of them go", async () => {
  const clock = fakeClock("2026-03-02T14:00Z");
  await using app = await startApp({ clock });
  await using recorder = await installRecorder(app, { manifest: "alerts: true," });
  const { notes, display } = await alerting(app, { quiet: NIGHT });
  await app.post(notes, [{ title: "Late" }]);
  clock.set("2026-03-02T21:59Z");
  await app.restart();
  await app.post(notes, [{ title: "Early" }]);
  expect(await app.display(display)).toMatchObject({ backlog: 2, heldUntil: "2026-03-02T22:00:00.000Z" });

  await app.api("POST", `/displays/${display.id}/test`);
  expect(batches(recorder)).toEqual([["Test from InformationAggregator"]]);
  clock.advance(MINUTE);
  await expect.poll(() => batches(recorder).slice(1)).toEqual([["Late", "Early"]]);
});

test("a digest is one batch, and one that came due while the app was down goes when it is back", async () => {
  const clock = fakeClock("2026-03-02T00:00Z");
  await using app = await startApp({ clock });
  await using recorder = await installRecorder(app, { manifest: "alerts: true," });
  const { notes, display } = await alerting(app, { digest: { every: "day", at: "08:00" } });
  for (const size of [150, 1]) await app.post(notes, Array(size).fill({ title: "Monday" }));
  await app.stop();
  clock.advance(DAY);
  await app.boot();
  await app.idle();
  expect(batches(recorder).map(({ length }) => length)).toEqual([151]);

  await app.post(notes, [{ title: "Tuesday" }]);
  expect(await app.display(display)).toMatchObject({ backlog: 1, heldUntil: "2026-03-03T23:00:00.000Z" });
  await app.api("PATCH", `/displays/${display.id}`, { timing: {} });
  await expect.poll(() => batches(recorder)[1]).toEqual(["Tuesday"]);
});

test("a burst becomes one toast, and a lone item its own", async () => {
  const clock = fakeClock();
  await using app = await startApp({ clock });
  const [notes, toasts] = [await app.addProvider("manual", {}, { name: "Builds" }), await app.addDisplay("toasts")];
  await app.map(notes, toasts);
  using stream = await app.watch(toasts);
  for (let number = 1; number <= 37; number++) await app.post(notes, [{ title: `Build ${number}` }]);
  clock.advance(2000);
  await expect
    .poll(() => stream.of("toast"))
    .toMatchObject([{ title: "37 new from Builds", body: expect.stringMatching(/^Build 37\n.*and 27 more$/s) }]);

  await app.post(notes, [{ title: "Alone" }]);
  clock.advance(2000);
  await expect.poll(() => stream.of("toast")[1]).toMatchObject({ title: "Alone", itemId: 38 });
});

test("a summary names its sources, and timing is refused for a display that does not alert", async () => {
  const from = (...names) =>
    summarise(
      names.map((name) => ({ provider: { name } })),
      { publicUrl: "" },
    ).title;
  expect([from("A", "B"), from("A", "B", "C", "D")]).toEqual(["2 new from A and B", "4 new from A, B and 2 more"]);
  await using app = await startApp();
  await expect(app.addDisplay("list", {}, { timing: { quiet: NIGHT } })).rejects.toThrow(/^timing: /);
  await expect(app.addDisplay("toasts", {}, { timing: { quiet: { from: "25:00", to: "07:00" } } })).rejects.toThrow(
    /^timing.quiet.from: /,
  );
});
