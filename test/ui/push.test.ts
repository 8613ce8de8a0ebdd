import { expect, test } from "vitest";
import { deviceName, type PushFailure, type PushSupport, pushUnavailableReason } from "@/ui/push/browser-support";

const WEBKIT = "AppleWebKit/605.1.15 (KHTML, like Gecko) Version/17.4";
const BLINK = "AppleWebKit/537.36 (KHTML, like Gecko) Chrome/131.0.0.0";
const IPHONE = `Mozilla/5.0 (iPhone; CPU iPhone OS 17_4 like Mac OS X) ${WEBKIT} Mobile/15E148 Safari/604.1`;
const MAC = `Mozilla/5.0 (Macintosh; Intel Mac OS X 10_15_7) ${WEBKIT} Safari/605.1.15`;

const READY: PushSupport = {
  secure: true,
  userAgent: MAC,
  touchPoints: 0,
  installed: false,
  capable: true,
  permission: "default",
};

test.each<[string, Partial<PushSupport>, PushFailure | undefined, RegExp]>([
  ["plain HTTP", { secure: false, capable: false }, undefined, /serves HTTPS/],
  ["an iPhone on plain HTTP", { secure: false, capable: false, userAgent: IPHONE }, undefined, /serves HTTPS/],
  ["a tab on an iPhone", { capable: false, userAgent: IPHONE }, undefined, /Add to Home Screen/],
  ["an iPad that calls itself a Mac", { capable: false, touchPoints: 5 }, undefined, /Add to Home Screen/],
  ["the app on an old iPhone", { capable: false, userAgent: IPHONE, installed: true }, undefined, /16\.4/],
  ["a Mac without push", { capable: false }, undefined, /Use a current/],
  ["a blocked permission", { permission: "denied" }, undefined, /site's settings/],
  ["a prompt answered with Block", { permission: "denied" }, "unanswered", /site's settings/],
  ["a dismissed prompt", {}, "unanswered", /choose Allow/],
  ["an unreachable push service", { permission: "granted" }, "unreachable", /Check the connection/],
])("the advice for %s says what to do", (_, support, failure, remedy) => {
  expect(pushUnavailableReason({ ...READY, ...support }, failure)?.remedy).toMatch(remedy);
});

test.each<[string, Partial<PushSupport>]>([
  ["a browser that has yet to ask", {}],
  ["a browser that has the permission", { permission: "granted" }],
  ["the installed app on an iPhone", { userAgent: IPHONE, installed: true, touchPoints: 5 }],
])("push is available in %s", (_, support) => {
  expect(pushUnavailableReason({ ...READY, ...support })).toBeUndefined();
});

test.each([
  ["Safari on iPhone", IPHONE],
  ["Safari on Mac", MAC],
  ["Chrome on Android", `Mozilla/5.0 (Linux; Android 10; K) ${BLINK} Mobile Safari/537.36`],
  ["Edge on Windows", `Mozilla/5.0 (Windows NT 10.0; Win64; x64) ${BLINK} Safari/537.36 Edg/131.0.0.0`],
  ["Firefox on Linux", "Mozilla/5.0 (X11; Linux x86_64; rv:133.0) Gecko/20100101 Firefox/133.0"],
  ["Browser", "Unheard-of/1.0"],
])("a device is named %s", (name, userAgent) => {
  expect(deviceName(userAgent)).toBe(name);
});
