import { alertsFor, type Item, type Run } from "@/core";
import type { Failure } from "../../sandbox/protocol";
import { failureIn } from "../../sandbox/task";
import type { DisplayChanges, DisplayRecord } from "../../store";
import type { Parts } from "../parts";
import { patchedConfig } from "../plugins/configure";
import { openSecrets } from "../plugins/secrets";

export type Message = { deliveryId: string } & (
  | { type: "deliver"; items: Item[]; digest: boolean }
  | { type: "status"; run: Run }
);

export type CallResult = { changes: DisplayChanges; failure?: undefined } | { failure: Failure };

/** Toasts are for whoever is looking now, so they count as delivered even if nobody is. */
async function toast(
  { store, publicUrl }: Parts,
  { id: displayId }: DisplayRecord,
  { items, deliveryId, digest }: Extract<Message, { type: "deliver" }>,
): Promise<CallResult> {
  const toasts = alertsFor(items, { publicUrl, digest }).map(({ title, body, count, items }, index) => ({
    id: `${deliveryId}.${index}`,
    displayId,
    title,
    body,
    itemId: (count === 1 && items[0]?.id) || undefined,
  }));
  await store.write.announce(toasts.map((toast) => ({ type: "toast", toast })));
  return { changes: { displayId } };
}

/** Has a worker call a display's `onItems` or `onStatus`. It never rejects. */
export async function callDisplay(
  parts: Parts & { signal?: AbortSignal },
  display: DisplayRecord,
  message: Message,
): Promise<CallResult> {
  let redact: ((text: string) => string) | undefined;
  try {
    const plugin = parts.registry.usable(display.plugin, "display");
    if (plugin.manifest.role === "toasts" && message.type === "deliver") return await toast(parts, display, message);
    const opened = openSecrets(display.config, parts.vault);
    redact = opened.redact;
    const { state, configPatch } = await parts.sandbox.run({
      code: plugin.code,
      signal: parts.signal,
      job: () => ({ ...message, config: opened.config, state: JSON.stringify(display.state) }),
      timeoutSeconds: plugin.manifest.timeoutSeconds,
      lateFault: (error) =>
        void parts.store.write.noteDisplayError({ displayId: display.id, error: opened.redact(error) }).catch(() => {}),
      log: (level, text) => parts.log[level]({ displayId: display.id, display: display.name }, opened.redact(text)),
    });
    return {
      changes: {
        displayId: display.id,
        state,
        config: patchedConfig(parts, { plugin, stored: display.config, patch: configPatch }),
      },
    };
  } catch (error) {
    return { failure: failureIn(error, redact) };
  }
}
