import { Bell, X } from "lucide-react";
import Link from "next/link";
import type { ReactNode } from "react";
import type { LiveEvents } from "@/server/api/types";
import { IconButton } from "../kit/button";

export function AlertToast({ alert, onClose }: { alert: LiveEvents["toast"]; onClose(): void }): ReactNode {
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
