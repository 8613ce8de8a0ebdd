import { type BrowserContext, expect, type Page } from "@playwright/test";

/**
 * Makes the browser subscribe at a fake push service, because a headless browser cannot reach a real one. Like a real
 * browser, it keeps a single subscription.
 */
export async function subscribeAt(service, context: BrowserContext) {
  const browser = { subscription: undefined };
  await context.exposeFunction("subscribeAtStandIn", (key: number[]) => {
    browser.subscription ??= service.subscribe(Buffer.from(key).toString("base64url"));
    return browser.subscription;
  });
  await context.addInitScript(() => {
    if (!isSecureContext) return;
    PushManager.prototype.subscribe = async ({ applicationServerKey }) => {
      const subscription = await window.subscribeAtStandIn([...applicationServerKey]);
      return { ...subscription, toJSON: () => subscription };
    };
  });
  return browser;
}

/** Delivers a payload to the app's service worker, as the browser's push client would. */
export async function deliverPush(page: Page, origin: string, data: string) {
  const devtools = await page.context().newCDPSession(page);
  let registrationId: string | undefined;
  devtools.on("ServiceWorker.workerRegistrationUpdated", ({ registrations }) => {
    registrationId ??= registrations.find(({ scopeURL }) => scopeURL === `${origin}/`)?.registrationId;
  });
  await devtools.send("ServiceWorker.enable");
  await expect.poll(() => registrationId).toBeDefined();
  await devtools.send("ServiceWorker.deliverPushMessage", { origin, registrationId, data });
}
