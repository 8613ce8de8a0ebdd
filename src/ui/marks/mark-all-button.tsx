import { CheckCheck } from "lucide-react";
import type { ReactNode } from "react";
import type { Display } from "@/server/api/types";
import { IconButton } from "../kit/button";
import { markAllRead } from "./mark-all-read";

type MarkAllProps = {
  display: Display;
  /** Items with a higher id have not been shown, and stay unread. */
  upTo(): number | undefined;
  className?: string;
};

export function MarkAllButton({ display, upTo, className }: MarkAllProps): ReactNode {
  return (
    <IconButton
      icon={CheckCheck}
      label={`Mark all in ${display.name} as read`}
      className={className}
      onClick={(event) => {
        // The button leaves with the last unread item, and would take the focus with it.
        event.currentTarget.closest("section")?.focus({ preventScroll: true });
        markAllRead({ display: display.id, upTo: upTo() });
      }}
    />
  );
}
