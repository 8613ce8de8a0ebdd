import { AppError } from "../../model/errors";
import type { EngineContext } from "../context";
import { expiredSubscription } from "../devices";
import { callDisplay, logWarnings } from "./call-display";

/** Sends one item straight to a display, past its backlog and its quiet hours, and fails with the display's error. */
export async function sendTest(context: EngineContext, id: number): Promise<void> {
  const display = await context.store.read.display(id);
  const { manifest } = context.registry.usable(display.plugin, "display");
  if (!manifest.delivers)
    throw new AppError("invalid", `Nothing is sent to ${display.name}, so there is nothing to test.`);
  const now = context.clock.now().toISOString();
  const text = `This is a test of ${display.name}. What you map to it will arrive like this.`;
  const item = {
    id: 0,
    key: "test",
    title: "Test from InformationAggregator",
    text,
    excerpt: text,
    url: `${context.publicUrl}/`,
    providerId: 0,
    provider: { name: "System", plugin: "system" },
    read: false,
    starred: false,
    date: now,
    receivedAt: now,
    updatedAt: now,
  };
  const result = await callDisplay(context, display, {
    type: "deliver",
    items: [item],
    deliveryId: crypto.randomUUID(),
    digest: false,
  });
  if (result.failure) {
    const dropped = await expiredSubscription(context, display);
    if (dropped) await context.store.write.saveDisplayError({ displayId: id, ...dropped });
    throw new AppError("conflict", result.failure.message);
  }
  logWarnings(context, display, await context.store.write.saveDisplayChanges(result.changes));
}
