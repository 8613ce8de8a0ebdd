import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { Intake } from "@/server/intake/intake";
import { StoreThread } from "@/server/store/store-thread";
import { startApp } from "../support/app";
import { databaseFor } from "../support/database";

/** A busy web thread is late to terminate a store thread, which then has time to report a failure. */
const blockThisThread = () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 500);

test("a write that is under way when the store closes is stored whole, or fails as unavailable", async () => {
  await using app = await startApp();
  const notes = await app.addProvider("manual");
  const url = (await databaseFor(app.dataDir)).DATABASE_URL;
  const thread = new StoreThread({ role: "writer", target: url ? { url } : { file: join(app.dataDir, "infoagg.db") } });
  const origin = { now: new Date(), node: 0 };
  // Prisma connects at its first statement.
  await thread.call({ name: "createFolder", input: { name: "First" }, origin });

  const posted = Array.from({ length: 1000 }, (_, index) => ({ title: `Item ${index}` }));
  const items = await new Intake({ origin: "posted" }).takeAll(posted);
  const outcome = thread.call({ name: "storePosted", input: { providerId: notes.id, items }, origin }).then(
    () => "stored",
    (error) => error.code ?? error.message,
  );
  // Any moment must do, but one within the transaction is the test.
  await sleep(10);
  const closing = thread.close();
  blockThisThread();
  await closing;

  // A 503 does not say whether the commit happened.
  expect(["stored 1000", "unavailable 0", "unavailable 1000"]).toContain(
    `${await outcome} ${(await app.items(notes)).length}`,
  );
  await expect(thread.call({ name: "open" })).rejects.toMatchObject({ code: "unavailable" });
});
