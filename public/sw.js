// Shows push notifications. It has no fetch handler, so it never stands between a page and the server.

// `src/ui/push/this-device.ts` writes this entry.
const CACHE = "infoagg.device";
const ENTRY = "/this-device";

function readPayload(data) {
  try {
    return data.json() ?? {};
  } catch {
    return { body: data?.text() };
  }
}

/** Browsers end the subscription of a worker that takes a push and shows nothing, so any payload gives a notification. */
function notify({ title, body, url, tag }) {
  const options = { body, tag, icon: "/icon-192.png", data: { url } };
  return self.registration.showNotification(title || "InformationAggregator", options);
}

/** The server may know itself by another address than this browser does, so only the path counts. */
async function openApp(url) {
  const { pathname, search } = new URL(url || "/", self.location.origin);
  const address = self.location.origin + pathname + search;
  const windows = await self.clients.matchAll({ type: "window", includeUncontrolled: true });
  const tab = windows.find((client) => client.frameType !== "nested" && new URL(client.url).pathname !== "/login");
  if (!tab) return self.clients.openWindow(address);
  tab.postMessage({ open: address });
  return tab.focus();
}

async function call(path, init) {
  const response = await fetch(`/api/trpc/${path}`, init);
  if (!response.ok) throw new Error(`${path} answered ${response.status}`);
  return (await response.json()).result.data;
}

/** If this fails, as it does once the login has ended, the app renews the device when it is next opened. */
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
