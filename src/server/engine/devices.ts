// A device that gets push notifications is a display of its own, so each has its own mappings, quiet hours and backlog.
import { createECDH } from "node:crypto";
import { AppError } from "../model/errors";
import type { Display } from "../model/views";
import { createDisplay, updateDisplay } from "./displays";
import type { Parts } from "./parts";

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
export async function vapidKeys({ store, vault }: Parts): Promise<VapidKeys> {
  const fresh = { key: "vapid", value: vault.seal(JSON.stringify(newKeys())) };
  const sealed = (await store.read.setting("vapid")) ?? (await store.write.settleSetting(fresh));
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
  parts: Parts,
  { id, name, subscription }: { id?: number; name?: string; subscription: PushSubscription },
): Promise<Display> {
  const plugin =
    parts.registry.list().find((candidate) => candidate.kind === "display" && candidate.role === "device")?.id ?? "";
  const config = { subscription: JSON.stringify(subscription), vapid: JSON.stringify(await vapidKeys(parts)) };
  if (!id) return createDisplay(parts, { plugin, name, config });
  if ((await parts.store.read.display(id)).plugin !== plugin)
    throw new AppError("invalid", `Display ${id} is not a device.`);
  return updateDisplay(parts, { id, name, config });
}
