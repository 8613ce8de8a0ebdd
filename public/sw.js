// The service worker that shows push notifications. It has no fetch handler, so it never intercepts a request.

// The cache entry that says which display this browser is. `src/ui/push/this-device.ts` writes it.
const CACHE = "infoagg.device";
const ENTRY = "/this-device";

function readPayload(data) {
  try {
    return data.json() ?? {};
  } catch {
    return { body: data?.text() };
  }
}

/**
 * Shows a notification for any payload, even an empty one. Browsers cancel the subscription of a worker that receives a
 * push and shows nothing.
 */
function notify({ title, body, url, tag }) {
  const options = { body, tag, icon: "/icon-192.png", data: { url } };
  return self.registration.showNotification(title || "InformationAggregator", options);
}

/**
 * Opens the URL in a tab of the app, or in a new window if there is no such tab. Only the path and query are used,
 * because the server may know itself by another origin than this browser does.
 */
async function openApp(url) {
  const { pathname, search } = new URL(url || "/", self.location.origin);
  const target = self.location.origin + pathname + search;
  const windows = await self.clients.matchAll({ type: "window", includeUncontrolled: true });
  const tab = windows.find((client) => client.frameType !== "nested" && new URL(client.url).pathname !== "/login");
  if (!tab) return self.clients.openWindow(target);
  tab.postMessage({ open: target });
  return tab.focus();
}

async function call(path, init) {
  const response = await fetch(`/api/trpc/${path}`, init);
  if (!response.ok) throw new Error(`${path} answered ${response.status}`);
  return (await response.json()).result.data;
}

/**
 * Sends this browser's new push subscription to the server, if the browser has been enabled as a device. If that fails,
 * for example because the login has ended, the app renews the subscription the next time it is opened.
 */
async function renew(newSubscription) {
  const cache = await caches.open(CACHE);
  const device = await (await cache.match(ENTRY))?.json();
  if (!device) return;
  const display = await call(`displays.get?input=${encodeURIComponent(JSON.stringify({ id: device.id }))}`);
  if (display.createdAt !== device.createdAt) return;
  const subscription =
    newSubscription ??
    (await self.registration.pushManager.subscribe({
      userVisibleOnly: true,
      applicationServerKey: await call("devices.publicKey"),
    }));
  await call("devices.enable", {
    method: "POST",
    headers: { "content-type": "application/json" },
    body: JSON.stringify({ id: device.id, subscription }),
  });
  await cache.put(ENTRY, new Response(JSON.stringify({ ...device, endpoint: subscription.endpoint })));
}

self.addEventListener("install", () => self.skipWaiting());
self.addEventListener("push", (event) => event.waitUntil(notify(readPayload(event.data))));
self.addEventListener("pushsubscriptionchange", (event) => event.waitUntil(renew(event.newSubscription)));
self.addEventListener("notificationclick", (event) => {
  event.notification.close();
  event.waitUntil(openApp(event.notification.data?.url));
});
