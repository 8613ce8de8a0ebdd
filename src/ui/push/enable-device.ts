import type { Display } from "@/server/api/types";
import { api } from "../api/client";
import { failureCode } from "../api/failure";
import { deviceName, type PushFailure } from "./browser-support";
import { isThisDevice, loadDevice, storeDevice, type ThisDevice, wasDropped } from "./this-device";

/** Subscribing is given up after this long, because some browsers wait forever if their push service is blocked. */
const SUBSCRIBE_TIMEOUT_MS = 20_000;

function decodeKey(base64url: string): Uint8Array<ArrayBuffer> {
  return Uint8Array.from(atob(base64url.replaceAll("-", "+").replaceAll("_", "/")), (byte) => byte.charCodeAt(0));
}

function isFor({ options }: PushSubscription, key: Uint8Array): boolean {
  return new Uint8Array(options.applicationServerKey ?? new ArrayBuffer(0)).join() === key.join();
}

/** Subscribes this browser to push with the server's key. Returns undefined if the push service cannot be reached. */
async function subscribe(publicKey: string, forceNew: boolean): Promise<PushSubscription | undefined> {
  await navigator.serviceWorker.register("/sw.js");
  const { pushManager } = await navigator.serviceWorker.ready;
  const applicationServerKey = decodeKey(publicKey);
  const current = await pushManager.getSubscription();
  // A browser rejects a new key while it still has a subscription for another key.
  if (current && (forceNew || !isFor(current, applicationServerKey))) await current.unsubscribe();
  return Promise.race([
    pushManager.subscribe({ userVisibleOnly: true, applicationServerKey }).catch(() => undefined),
    new Promise<undefined>((resolve) => setTimeout(resolve, SUBSCRIBE_TIMEOUT_MS)),
  ]);
}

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

/**
 * Enables push in this browser and registers it as a device. If it is a device already, its subscription is renewed.
 */
export async function enableDevice(): Promise<EnableResult> {
  // This must come first, because Safari shows the permission prompt only in direct response to a click.
  if ((await Notification.requestPermission()) !== "granted") return { failure: "unanswered" };
  const [publicKey, known] = await Promise.all([api.devices.publicKey.query(), loadDevice().then(displayOf)]);
  const subscription = await subscribe(publicKey, !!known && wasDropped(known));
  return subscription ? { display: await save(subscription, known) } : { failure: "unreachable" };
}

/**
 * Updates the server if this browser's subscription or the server's key has changed. The app checks when it opens,
 * because not every browser notifies the service worker of such a change.
 */
export async function renewDevice(device: ThisDevice): Promise<void> {
  const known = Notification.permission === "granted" && (await displayOf(device));
  if (!known) return;
  const subscription = await subscribe(await api.devices.publicKey.query(), false);
  if (subscription && subscription.endpoint !== device.endpoint) await save(subscription, known);
}
