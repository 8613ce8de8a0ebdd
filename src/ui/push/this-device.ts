import type { Display } from "@/server/api/types";

/**
 * The record of which display this browser is. Both `id` and `createdAt` must match, because after the database has
 * been replaced, a different display can have the same id.
 */
export type ThisDevice = Pick<Display, "id" | "createdAt"> & { endpoint: string };

// The record is kept in cache storage because `public/sw.js` reads it too, and a service worker has no localStorage.
const CACHE = "infoagg.device";
const ENTRY = "/this-device";

export async function loadDevice(): Promise<ThisDevice | null> {
  try {
    const response = await caches.match(ENTRY, { cacheName: CACHE });
    return (await response?.json()) ?? null;
  } catch {
    // Cache storage needs HTTPS. So does push, so this browser cannot be a device.
    return null;
  }
}

export async function storeDevice(device: ThisDevice): Promise<void> {
  const cache = await caches.open(CACHE);
  await cache.put(ENTRY, new Response(JSON.stringify(device)));
}

export function isThisDevice(display: Display, device: ThisDevice | null | undefined): boolean {
  return display.id === device?.id && display.createdAt === device.createdAt;
}

/** If the display is this browser, forgets the record and ends the push subscription. */
export async function forgetDevice(display: Display): Promise<void> {
  if (!isThisDevice(display, await loadDevice())) return;
  await caches.delete(CACHE);
  const registration = await navigator.serviceWorker.getRegistration();
  const subscription = await registration?.pushManager.getSubscription();
  // A failure to unsubscribe is harmless, because the display is deleted and nothing more will be sent.
  await subscription?.unsubscribe().catch(() => false);
}

/**
 * Returns whether the push service has ended a device's subscription. When it does, the push plugin clears the device's
 * `subscription` setting.
 */
export function wasDropped(device: Display): boolean {
  return !device.config.subscription;
}
