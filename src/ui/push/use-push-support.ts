import { useQuery } from "@tanstack/react-query";
import type { PushSupport } from "./obstacle";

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
