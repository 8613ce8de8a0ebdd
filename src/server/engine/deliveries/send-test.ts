import { AppError } from "../../model/errors";
import type { EngineContext } from "../context";
import { droppedDevice } from "../devices";
import { callDisplay, logWarnings } from "./call-display";

/** Sends one item straight to a display, past its backlog and its quiet hours, and fails with the display's error. */
export async function sendTest(parts: EngineContext, id: number): Promise<void> {
  const display = await parts.store.read.display(id);
  const { manifest } = parts.registry.usable(display.plugin, "display");
  if (!manifest.delivers)
    throw new AppError("invalid", `Nothing is sent to ${display.name}, so there is nothing to test.`);
  const now = parts.clock.now().toISOString();
  const text = `This is a test of ${display.name}. What you map to it will arrive like this.`;
  const item = {
    id: 0,
    key: "test",
    title: "Test from InformationAggregator",
    text,
    excerpt: text,
    url: `${parts.publicUrl}/`,
    providerId: 0,
    provider: { name: "System", plugin: "system" },
    read: false,
    starred: false,
    date: now,
    receivedAt: now,
    updatedAt: now,
  };
  const result = await callDisplay(parts, display, {
    type: "deliver",
    items: [item],
    deliveryId: crypto.randomUUID(),
    digest: false,
  });
  if (result.failure) {
    const dropped = await droppedDevice(parts, display);
    if (dropped) await parts.store.write.noteDisplayError({ displayId: id, ...dropped });
    throw new AppError("conflict", result.failure.message);
  }
  logWarnings(parts, display, await parts.store.write.saveDisplayChanges(result.changes));
}
