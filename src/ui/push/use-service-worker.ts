import { useRouter } from "next/navigation";
import { useEffect } from "react";
import { loadDevice } from "./this-device";

async function keepSubscribed(): Promise<void> {
  const device = await loadDevice();
  if (device) await (await import("./enable-device")).renewDevice(device);
}

/** Keeps this browser's subscription current, and opens what a clicked notification points at without a reload. */
export function useServiceWorker(): void {
  const router = useRouter();
  useEffect(() => {
    if (!("serviceWorker" in navigator)) return;
    // Nobody asked for this, and the next visit tries again.
    keepSubscribed().catch(() => undefined);
    const open = ({ data }: MessageEvent<{ open: string }>): void => router.push(data.open);
    navigator.serviceWorker.addEventListener("message", open);
    return () => navigator.serviceWorker.removeEventListener("message", open);
  }, [router]);
}
