// Makes one call to a display's plugin, in a worker process.
import { alertsFor, type Item, type Run } from "@/core";
import { AppError } from "../../model/errors";
import type { Failure } from "../../sandbox/protocol";
import { failureFromError } from "../../sandbox/task";
import type { DisplayChanges, DisplayRecord } from "../../store";
import type { EngineContext } from "../context";
import { expiredSubscription } from "../devices";
import { ConfigSession } from "../plugins/config-session";

export type DisplayCall = { deliveryId: string } & (
  | { type: "deliver"; items: Item[]; digest: boolean }
  | { type: "status"; run: Run }
);

/** `changes` are what the plugin changed in its state and its settings. The caller stores them. */
export type CallResult = { changes: DisplayChanges; failure?: undefined } | { failure: Failure };

/** Shows toasts in the browser tabs that are open now. They count as delivered even if no tab is open. */
async function showToasts(
  { store, publicUrl }: EngineContext,
  { id: displayId }: DisplayRecord,
  { items, deliveryId, digest }: Extract<DisplayCall, { type: "deliver" }>,
): Promise<CallResult> {
  const toasts = alertsFor(items, { publicUrl, digest }).map(({ title, body, count, items }, index) => ({
    id: `${deliveryId}.${index}`,
    displayId,
    title,
    body,
    itemId: (count === 1 && items[0]?.id) || undefined,
  }));
  await store.write.publishBusEvents(toasts.map((toast) => ({ type: "toast", toast })));
  return { changes: { displayId } };
}

/** A display has no log of its own, so its warnings go to the server's. */
export function logWarnings({ log }: EngineContext, { id, name }: DisplayRecord, warnings: string[]): void {
  for (const warning of warnings) log.warn({ displayId: id, display: name }, warning);
}

/** Calls the plugin's `onItems` or `onStatus`. It never rejects: a failure is part of the result. */
export async function callDisplay(
  context: EngineContext & { signal?: AbortSignal },
  display: DisplayRecord,
  call: DisplayCall,
): Promise<CallResult> {
  const { store, log } = context;
  const displayId = display.id;
  let redact: ((text: string) => string) | undefined;
  try {
    const plugin = context.registry.usable(display.plugin, "display");
    if (plugin.manifest.role === "toasts" && call.type === "deliver") return await showToasts(context, display, call);
    if (call.type === "deliver" && !plugin.manifest.delivers)
      return { failure: { message: `The plugin "${display.plugin}" has no onItems function.`, permanent: true } };
    const settings = new ConfigSession(context, {
      owner: { kind: "display", id: displayId },
      stored: display.config,
      schema: plugin.manifest.configSchema,
      warn: (warning) => logWarnings(context, display, [warning]),
    });
    redact = settings.redact;
    const stateBefore = JSON.stringify(display.state);
    const { state, configPatch } = await context.sandbox.run({
      code: plugin.code,
      signal: context.signal,
      job: () => ({ ...call, config: settings.open(), state: stateBefore }),
      timeoutSeconds: plugin.manifest.timeoutSeconds,
      saveSecrets: (patch) => settings.saveNow(patch),
      onLateError(message): void {
        const error = settings.redact(message);
        store.write
          .saveDisplayError({ displayId, error })
          .catch((err) => log.error({ err, displayId, error }, "A display's error could not be stored"));
      },
      log: (level, text) => log[level]({ displayId, display: display.name }, settings.redact(text)),
    });
    return {
      changes: {
        displayId,
        state: state ? { from: stateBefore, to: state } : undefined,
        config: settings.changeFor(configPatch),
      },
    };
  } catch (error) {
    return { failure: failureFromError(error, redact) };
  }
}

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
