// Shows the items that are mapped to a toasts display, in exactly one of the open tabs.
import { Bell, X } from "lucide-react";
import Link from "next/link";
import type { ReactNode } from "react";
import { toast } from "sonner";
import type { LiveEvents } from "@/server/api/types";
import { IconButton } from "../kit/button";
import type { StreamMessage } from "./open-stream";

const SHOWN_KEY = "infoagg.shown-toasts";
const REMEMBERED_IDS = 200;
/**
 * How long a tab keeps a toast's Web Lock after showing the toast. Other tabs see its record in localStorage only after
 * a delay, and until then the lock stops them from showing the toast too.
 */
const LOCK_HOLD_MS = 10_000;

const SHOWN_MS = 10_000;

/** Returns how long this tab waits before it claims a toast. The focused tab goes first, and hidden tabs go last. */
function claimDelayMs(): number {
  if (document.hidden) return 1000;
  return document.hasFocus() ? 0 : 150;
}

function sleep(ms: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, ms));
}

/** Records that a toast has been shown. Returns false if a tab had already recorded it. */
function markShown(id: string): boolean {
  try {
    const shown: string[] = JSON.parse(localStorage.getItem(SHOWN_KEY) ?? "[]");
    if (shown.includes(id)) return false;
    localStorage.setItem(SHOWN_KEY, JSON.stringify([id, ...shown].slice(0, REMEMBERED_IDS)));
  } catch {
    // If the browser blocks localStorage, showing a toast twice is better than not showing it.
  }
  return true;
}

/** Every tab receives each toast event. This calls `show` in only one of the tabs, and only once for each id. */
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
