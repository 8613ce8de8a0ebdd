import type { Display } from "@/server/api/types";

/** `createdAt` tells this browser's display from one with the same id in a store that has since been replaced. */
export type ThisDevice = Pick<Display, "id" | "createdAt"> & { endpoint: string };

// `public/sw.js` reads the same entry, and a service worker has no localStorage.
const CACHE = "infoagg.device";
const ENTRY = "/this-device";

export async function loadDevice(): Promise<ThisDevice | null> {
  try {
    return (await (await caches.match(ENTRY, { cacheName: CACHE }))?.json()) ?? null;
  } catch {
    // There is no cache storage without HTTPS, and then no push either.
    return null;
  }
}

export async function storeDevice(device: ThisDevice): Promise<void> {
  await (await caches.open(CACHE)).put(ENTRY, new Response(JSON.stringify(device)));
}

export function isThisDevice(display: Display, device: ThisDevice | null | undefined): boolean {
  return display.id === device?.id && display.createdAt === device.createdAt;
}

/** Ends this browser's subscription, if the display is this browser. */
export async function forgetDevice(display: Display): Promise<void> {
  if (!isThisDevice(display, await loadDevice())) return;
  await caches.delete(CACHE);
  const registration = await navigator.serviceWorker.getRegistration();
  // With its display gone nothing is sent to it, so a push service that cannot be told does no harm.
  await (await registration?.pushManager.getSubscription())?.unsubscribe().catch(() => false);
}

/** The server empties a subscription that its push service says is gone. */
export function wasDropped(device: Display): boolean {
  return !device.config.subscription;
}
