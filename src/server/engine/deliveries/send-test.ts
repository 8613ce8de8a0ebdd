import { AppError } from "../../model/errors";
import type { EngineContext } from "../context";
import { expiredSubscription } from "../devices";
import { callDisplay, logWarnings } from "./call-display";

/** Sends a test item to a display at once, ignoring its backlog and its quiet hours. Throws if the display fails. */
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
    const expired = await expiredSubscription(context, display);
    if (expired) await context.store.write.saveDisplayError({ displayId: id, ...expired });
    throw new AppError("conflict", result.failure.message);
  }
  logWarnings(context, display, await context.store.write.saveDisplayChanges(result.changes));
}
