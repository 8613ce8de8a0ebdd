import { useQuery } from "@tanstack/react-query";

const UNAVAILABLE_REASONS = {
  insecure: {
    why: "Push needs HTTPS.",
    remedy: "Put the app behind a proxy that serves HTTPS, or open it at localhost.",
  },
  uninstalled: {
    why: "On an iPhone or iPad, only an installed app gets push.",
    remedy: "Press Share, then Add to Home Screen, and open the app from there.",
  },
  outdated: { why: "This iPhone or iPad does not support push.", remedy: "Update it to version 16.4 or later." },
  unsupported: {
    why: "This browser does not support push.",
    remedy: "Use a current Chrome, Edge, Firefox or Safari, outside a private window.",
  },
  denied: {
    why: "Notifications are blocked for this site.",
    remedy: "Allow them in the site's settings, beside the address bar, or in the device's settings.",
  },
  unanswered: { why: "Notifications were not allowed.", remedy: "Try again, and choose Allow when the browser asks." },
  unreachable: {
    why: "The browser could not reach its push service.",
    remedy: "Check the connection and try again. In Brave, turn on “Use Google services for push messaging”.",
  },
};

// The first match wins, so the order matters. For example, Edge's user agent also contains "Chrome" and "Safari".
const BROWSERS = { Edge: /Edg/, Opera: /OPR/, Firefox: /Firefox|FxiOS/, Chrome: /Chrome|CriOS/, Safari: /Safari/ };
const SYSTEMS = {
  iPhone: /iPhone/,
  iPad: /iPad/,
  Android: /Android/,
  ChromeOS: /CrOS/,
  Windows: /Windows/,
  Mac: /Macintosh/,
  Linux: /Linux/,
};

/** The facts about a browser that decide whether it can receive push notifications. */
export type PushSupport = {
  secure: boolean;
  userAgent: string;
  touchPoints: number;
  /** True if the app was opened from the home screen. */
  installed: boolean;
  /** True if the browser has the service worker, push and notification APIs. */
  capable: boolean;
  permission: NotificationPermission;
};

/** Why enabling push failed in the browser: permission was not given, or the push service could not be reached. */
export type PushFailure = "unanswered" | "unreachable";

export type UnavailableReason = { kind: keyof typeof UNAVAILABLE_REASONS; why: string; remedy: string };

function detectProblem(support: PushSupport): UnavailableReason["kind"] | undefined {
  const { secure, userAgent, touchPoints, installed, capable, permission } = support;
  // An iPad's user agent says Macintosh, but no Mac has a touch screen.
  const ios = /iPhone|iPad|iPod/.test(userAgent) || (userAgent.includes("Macintosh") && touchPoints > 1);
  if (!secure) return "insecure";
  if (!capable && ios) return installed ? "outdated" : "uninstalled";
  if (!capable) return "unsupported";
  return permission === "denied" ? "denied" : undefined;
}

/**
 * Returns why push cannot work in this browser and what to do about it, or undefined if it can work. If there are
 * several reasons, it returns the one to fix first.
 */
export function pushUnavailableReason(support: PushSupport, failure?: PushFailure): UnavailableReason | undefined {
  const kind = detectProblem(support) ?? failure;
  return kind && { kind, ...UNAVAILABLE_REASONS[kind] };
}

export function readSupport(): PushSupport {
  const capable = "serviceWorker" in navigator && "PushManager" in window && "Notification" in window;
  return {
    secure: isSecureContext,
    userAgent: navigator.userAgent,
    touchPoints: navigator.maxTouchPoints,
    installed: matchMedia("(display-mode: standalone)").matches,
    capable,
    permission: capable ? Notification.permission : "default",
  };
}

/**
 * Returns the browser's push support. It is read again when the window regains focus, because the user changes the
 * permission outside the page.
 */
export function usePushSupport(): PushSupport | undefined {
  return useQuery({ queryKey: ["push", "support"], queryFn: readSupport, refetchOnWindowFocus: true }).data;
}

/** Returns a name for a browser, such as "Firefox on Android". */
export function deviceName(userAgent: string): string {
  const firstMatch = (patterns: Record<string, RegExp>): string | undefined =>
    Object.entries(patterns).find(([, pattern]) => pattern.test(userAgent))?.[0];
  return [firstMatch(BROWSERS), firstMatch(SYSTEMS)].filter(Boolean).join(" on ") || "Browser";
}
