// A device that gets push notifications is a display of its own, so each has its own mappings, quiet hours and backlog.
import { createECDH } from "node:crypto";
import type { NewItem } from "@/core";
import { AppError } from "../model/errors";
import type { Display } from "../model/views";
import type { DisplayRecord } from "../store";
import type { EngineContext } from "./context";
import { createDisplay, updateDisplay } from "./displays";

const DROPPED =
  "Its push service dropped this device. Open Settings on it, and enable it again. What is waiting for it is sent then.";

export type VapidKeys = { publicKey: string; privateKey: string };

/** As a browser's `PushSubscription.toJSON()` gives it. */
export type PushSubscription = { endpoint: string; keys: { p256dh: string; auth: string } };

function newKeys(): VapidKeys {
  const curve = createECDH("prime256v1");
  const publicKey = curve.generateKeys().toString("base64url");
  return {
    publicKey,
    privateKey: Buffer.from(curve.getPrivateKey("hex").padStart(64, "0"), "hex").toString("base64url"),
  };
}

/** The keys that identify this app to push services. They are made at the first start. */
export async function vapidKeys({ store, vault }: EngineContext): Promise<VapidKeys> {
  const fresh = { key: "vapid", value: vault.seal(JSON.stringify(newKeys())) };
  const sealed = (await store.read.setting("vapid")) ?? (await store.write.initialiseSetting(fresh));
  try {
    return JSON.parse(vault.open(String(sealed)));
  } catch {
    // The secret has changed. Each device holds its own copy of the old keys, and works again if the secret returns.
    await store.write.saveSetting(fresh);
    return JSON.parse(vault.open(fresh.value));
  }
}

/** With `id`, that device gets the subscription and keeps its mappings. */
export async function enableDevice(
  context: EngineContext,
  { id, name, subscription }: { id?: number; name?: string; subscription: PushSubscription },
): Promise<Display> {
  const plugin =
    context.registry.list().find((candidate) => candidate.kind === "display" && candidate.role === "device")?.id ?? "";
  const config = { subscription: JSON.stringify(subscription), vapid: JSON.stringify(await vapidKeys(context)) };
  if (!id) return createDisplay(context, { plugin, name, config });
  const device = await context.store.read.display(id);
  if (device.plugin !== plugin) throw new AppError("invalid", `Display ${id} is not a device.`);
  const enabled = await updateDisplay(context, { id, name, config });
  if (enabled.lastError !== DROPPED) return enabled;
  await context.store.write.saveDisplayError({ displayId: id, error: null });
  return { ...enabled, lastError: null };
}

/**
 * For a display whose call has just failed. If it is a device that has lost its subscription, this returns the error
 * to show on it and, the first time only, a notice for the owner.
 */
export async function expiredSubscription(
  { store, registry }: EngineContext,
  { id, plugin }: DisplayRecord,
): Promise<{ error: string; notice: NewItem | undefined } | undefined> {
  if (registry.registered(plugin, "display")?.role !== "device") return undefined;
  // It is read again, because the plugin empties the subscription during the call.
  const { name, config, lastError } = await store.read.display(id);
  if (config.subscription) return undefined;
  const notice = {
    title: `${name} no longer gets notifications`,
    text: DROPPED,
    tags: ["failing"],
    data: { displayId: id },
  };
  return { error: DROPPED, notice: lastError === DROPPED ? undefined : notice };
}
