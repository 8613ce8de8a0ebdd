/** Some browsers wait for ever for a push service that is blocked. */
const SUBSCRIBE_TIMEOUT_MS = 20_000;

function decodeKey(base64url: string): Uint8Array<ArrayBuffer> {
  return Uint8Array.from(atob(base64url.replaceAll("-", "+").replaceAll("_", "/")), (byte) => byte.charCodeAt(0));
}

function isFor({ options }: PushSubscription, key: Uint8Array): boolean {
  return new Uint8Array(options.applicationServerKey ?? new ArrayBuffer(0)).join() === key.join();
}

/** This browser's subscription for the server's key, or nothing if its push service cannot be reached. */
export async function subscribe(publicKey: string, forceNew: boolean): Promise<PushSubscription | undefined> {
  await navigator.serviceWorker.register("/sw.js");
  const { pushManager } = await navigator.serviceWorker.ready;
  const applicationServerKey = decodeKey(publicKey);
  const current = await pushManager.getSubscription();
  // A browser refuses a second key for as long as it holds a subscription for the first.
  if (current && (forceNew || !isFor(current, applicationServerKey))) await current.unsubscribe();
  return Promise.race([
    pushManager.subscribe({ userVisibleOnly: true, applicationServerKey }).catch(() => undefined),
    new Promise<undefined>((resolve) => setTimeout(resolve, SUBSCRIBE_TIMEOUT_MS)),
  ]);
}
