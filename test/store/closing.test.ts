import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { Intake } from "@/server/intake/intake";
import { StoreThread } from "@/server/store/store-thread";
import { startApp } from "../support/app";
import { databaseFor } from "../support/database";

/**
 * Blocks this thread for half a second, like a busy web thread. That delays terminating the store's thread, which then
 * has time to report a failure.
 */
const blockThisThread = () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 500);

test("a write that is running when the store closes is either stored completely or fails as unavailable", async () => {
  await using app = await startApp();
  const notes = await app.addProvider("manual");
  const url = (await databaseFor(app.dataDir)).DATABASE_URL;
  const thread = new StoreThread({ role: "writer", target: url ? { url } : { file: join(app.dataDir, "infoagg.db") } });
  const stamp = { now: new Date(), node: 0 };
  // Prisma connects only at its first statement, so this write keeps that delay out of the timing below.
  await thread.call({ name: "createFolder", input: { name: "First" }, stamp });

  const posted = Array.from({ length: 1000 }, (_, index) => ({ title: `Item ${index}` }));
  const items = await new Intake({ origin: "posted" }).takeAll(posted);
  const outcome = thread.call({ name: "storePosted", input: { providerId: notes.id, items }, stamp }).then(
    () => "stored",
    (error) => error.code ?? error.message,
  );
  // Closing must be safe at any moment. This delay aims for the interesting one, in the middle of the transaction.
  await sleep(10);
  const closing = thread.close();
  blockThisThread();
  await closing;

  // An "unavailable" error leaves open whether the write committed.
  expect(["stored 1000", "unavailable 0", "unavailable 1000"]).toContain(
    `${await outcome} ${(await app.items(notes)).length}`,
  );
  await expect(thread.call({ name: "open" })).rejects.toMatchObject({ code: "unavailable" });
});
