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

// The first match counts: most browsers also claim to be the ones below them.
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

/** What a browser says about itself, as far as push goes. */
export type PushSupport = {
  secure: boolean;
  userAgent: string;
  touchPoints: number;
  /** It was opened from the home screen. */
  installed: boolean;
  /** It has service workers, push and notifications. */
  capable: boolean;
  permission: NotificationPermission;
};

/** How an attempt to enable push ended, where the browser is at fault. */
export type PushFailure = "unanswered" | "unreachable";

export type UnavailableReason = { kind: keyof typeof UNAVAILABLE_REASONS; why: string; remedy: string };

function detectProblem(support: PushSupport): UnavailableReason["kind"] | undefined {
  const { secure, userAgent, touchPoints, installed, capable, permission } = support;
  // An iPad calls itself a Mac, but no Mac has a touch screen.
  const ios = /iPhone|iPad|iPod/.test(userAgent) || (userAgent.includes("Macintosh") && touchPoints > 1);
  if (!secure) return "insecure";
  if (!capable && ios) return installed ? "outdated" : "uninstalled";
  if (!capable) return "unsupported";
  return permission === "denied" ? "denied" : undefined;
}

/** Why push cannot work here, and what to do about it. Of several reasons it gives the one to mend first. */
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

/** The permission is changed outside the page, so it is read again when the owner comes back. */
export function usePushSupport(): PushSupport | undefined {
  return useQuery({ queryKey: ["push", "support"], queryFn: readSupport, refetchOnWindowFocus: true }).data;
}

/** "Firefox on Android". */
export function deviceName(userAgent: string): string {
  const [browser, system] = [BROWSERS, SYSTEMS].map(
    (names) => Object.entries(names).find(([, pattern]) => pattern.test(userAgent))?.[0],
  );
  return [browser, system].filter(Boolean).join(" on ") || "Browser";
}
