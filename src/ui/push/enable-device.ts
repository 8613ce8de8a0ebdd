import type { Display } from "@/server/api/types";
import { api } from "../api/client";
import { failureCode } from "../api/failure";
import { deviceName } from "./device-name";
import type { PushFailure } from "./obstacle";
import { subscribe } from "./subscribe";
import { isThisDevice, loadDevice, storeDevice, type ThisDevice, wasDropped } from "./this-device";

export type EnableResult = { display?: Display; failure?: PushFailure };

async function displayOf(device: ThisDevice | null): Promise<Display | undefined> {
  if (!device) return undefined;
  try {
    const display = await api.displays.get.query({ id: device.id });
    return isThisDevice(display, device) ? display : undefined;
  } catch (error) {
    if (failureCode(error) === "NOT_FOUND") return undefined;
    throw error;
  }
}

async function save(subscription: PushSubscription, known: Display | undefined): Promise<Display> {
  const { endpoint = "", keys: { p256dh = "", auth = "" } = {} } = subscription.toJSON();
  const display = await api.devices.enable.mutate({
    ...(known ? { id: known.id } : { name: deviceName(navigator.userAgent) }),
    subscription: { endpoint, keys: { p256dh, auth } },
  });
  await storeDevice({ id: display.id, createdAt: display.createdAt, endpoint });
  return display;
}

/** Makes this browser a device, or renews the one that it is. */
export async function enableDevice(): Promise<EnableResult> {
  // It comes first, because Safari asks only in direct answer to a press.
  if ((await Notification.requestPermission()) !== "granted") return { failure: "unanswered" };
  const [publicKey, known] = await Promise.all([api.devices.publicKey.query(), loadDevice().then(displayOf)]);
  const subscription = await subscribe(publicKey, !!known && wasDropped(known));
  return subscription ? { display: await save(subscription, known) } : { failure: "unreachable" };
}

/** Catches up with a changed subscription or server key, which not every browser tells the service worker of. */
export async function renewDevice(device: ThisDevice): Promise<void> {
  const known = Notification.permission === "granted" && (await displayOf(device));
  if (!known) return;
  const subscription = await subscribe(await api.devices.publicKey.query(), false);
  if (subscription && subscription.endpoint !== device.endpoint) await save(subscription, known);
}
