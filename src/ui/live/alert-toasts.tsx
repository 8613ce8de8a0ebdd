import { Bell, X } from "lucide-react";
import Link from "next/link";
import type { ReactNode } from "react";
import { toast } from "sonner";
import type { LiveEvents } from "@/server/api/types";
import { IconButton } from "../kit/button";
import type { StreamMessage } from "./open-stream";

const SHOWN_KEY = "infoagg.shown-toasts";
const REMEMBERED_IDS = 200;
/** Storage reaches other tabs a little late, so the lock stands in for it meanwhile. */
const LOCK_HOLD_MS = 10_000;

const SHOWN_MS = 10_000;

/** The better a tab is placed to be seen, the sooner it asks. */
function claimDelayMs(): number {
  if (document.hidden) return 1000;
  return document.hasFocus() ? 0 : 150;
}

function sleep(ms: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, ms));
}

function markShown(id: string): boolean {
  try {
    const shown: string[] = JSON.parse(localStorage.getItem(SHOWN_KEY) ?? "[]");
    if (shown.includes(id)) return false;
    localStorage.setItem(SHOWN_KEY, JSON.stringify([id, ...shown].slice(0, REMEMBERED_IDS)));
  } catch {
    // Where the browser refuses storage, a repeat is better than silence.
  }
  return true;
}

/** Every tab hears of a toast. This calls `show` in one of them, once for each id. */
async function claimToast(id: string, show: () => void): Promise<void> {
  await sleep(claimDelayMs());
  if (!("locks" in navigator)) {
    if (markShown(id)) show();
    return;
  }
  await navigator.locks.request(`infoagg.toast.${id}`, { ifAvailable: true }, async (lock) => {
    if (!lock || !markShown(id)) return;
    show();
    await sleep(LOCK_HOLD_MS);
  });
}

function AlertToast({ alert, onClose }: { alert: LiveEvents["toast"]; onClose(): void }): ReactNode {
  return (
    <div className="-mr-1.5 flex items-start gap-2.5">
      <Bell className="mt-1.5 text-accent" />
      <Link
        href={alert.itemId ? `/?item=${alert.itemId}` : "/"}
        prefetch={false}
        onClick={onClose}
        className="min-w-0 flex-1 rounded py-1"
      >
        <span dir="auto" className="line-clamp-2 font-medium text-base">
          {alert.title}
        </span>
        <span dir="auto" className="line-clamp-3 whitespace-pre-line text-muted text-xs">
          {alert.body}
        </span>
      </Link>
      <IconButton icon={X} label="Dismiss" onClick={onClose} />
    </div>
  );
}

export function showToasts(message: StreamMessage): void {
  if (message.type !== "toast") return;
  const { id } = message.data;
  void claimToast(id, () =>
    toast(<AlertToast alert={message.data} onClose={() => toast.dismiss(id)} />, {
      id,
      duration: SHOWN_MS,
      position: "bottom-right",
    }),
  );
}
