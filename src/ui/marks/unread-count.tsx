import clsx from "clsx";
import type { ReactNode } from "react";

/** The server stops counting a filtered panel at 1,000. */
export const formatUnread = (unread: number): string => (unread > 999 ? "999+" : String(unread));

export function UnreadCount({ unread, className }: { unread: number; className?: string }): ReactNode {
  if (unread === 0) return null;
  return (
    <span className={clsx("relative shrink-0 font-medium text-xs tabular-nums", className)}>
      {formatUnread(unread)}
      <span className="sr-only"> unread</span>
    </span>
  );
}
