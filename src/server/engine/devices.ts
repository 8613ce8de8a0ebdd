// Devices that get web push notifications. Each is a display, so it has its own mappings, quiet hours and backlog.
import { createECDH } from "node:crypto";
import type { NewItem } from "@/core";
import { AppError } from "../model/errors";
import type { Display } from "../model/views";
import type { DisplayRecord } from "../store";
import type { EngineContext } from "./context";
import { createDisplay, updateDisplay } from "./displays";

/** This text is stored as the display's error, and later compared with it, so it must not be reworded. */
const SUBSCRIPTION_EXPIRED =
  "Its push service dropped this device. Open Settings on it, and enable it again. What is waiting for it is sent then.";

export type VapidKeys = { publicKey: string; privateKey: string };

/** The result of a browser's `PushSubscription.toJSON()`. */
export type PushSubscription = { endpoint: string; keys: { p256dh: string; auth: string } };

function newKeys(): VapidKeys {
  const curve = createECDH("prime256v1");
  const publicKey = curve.generateKeys().toString("base64url");
  return {
    publicKey,
    privateKey: Buffer.from(curve.getPrivateKey("hex").padStart(64, "0"), "hex").toString("base64url"),
  };
}

/** Returns the key pair that identifies this app to push services, and creates it at the first start. */
export async function vapidKeys({ store, vault }: EngineContext): Promise<VapidKeys> {
  const fresh = { key: "vapid", value: vault.seal(JSON.stringify(newKeys())) };
  const sealed = (await store.read.setting("vapid")) ?? (await store.write.initialiseSetting(fresh));
  try {
    return JSON.parse(vault.open(String(sealed)));
  } catch {
    // The app's secret has changed, so a new pair replaces the unreadable one. Nothing is lost by that: each device's
    // settings have a copy of its pair, so it works again if the old secret is restored.
    await store.write.saveSetting(fresh);
    return JSON.parse(vault.open(fresh.value));
  }
}

/** Creates a device for a push subscription. With `id`, it updates that device instead, which keeps its mappings. */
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
  if (enabled.lastError !== SUBSCRIPTION_EXPIRED) return enabled;
  await context.store.write.saveDisplayError({ displayId: id, error: null });
  return { ...enabled, lastError: null };
}

/**
 * Call this after a display has failed. If the display is a device whose push subscription has expired, it returns the
 * error to show on the device and, the first time only, a notice for the owner.
 */
export async function expiredSubscription(
  { store, registry }: EngineContext,
  { id, plugin }: DisplayRecord,
): Promise<{ error: string; notice: NewItem | undefined } | undefined> {
  if (registry.registered(plugin, "display")?.role !== "device") return undefined;
  // The display is read again, because the push plugin removes an expired subscription from its own settings.
  const { name, config, lastError } = await store.read.display(id);
  if (config.subscription) return undefined;
  const notice = {
    title: `${name} no longer gets notifications`,
    text: SUBSCRIPTION_EXPIRED,
    tags: ["failing"],
    data: { displayId: id },
  };
  return { error: SUBSCRIPTION_EXPIRED, notice: lastError === SUBSCRIPTION_EXPIRED ? undefined : notice };
}
