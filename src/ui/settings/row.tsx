import type { LucideIcon } from "lucide-react";
import type { ReactNode } from "react";

type RowProps = { icon: LucideIcon; name: string; badge?: ReactNode; action?: ReactNode; children: ReactNode };

/** One of a section's things, with a muted line about it. */
export function Row({ icon: Icon, name, badge, action, children }: RowProps): ReactNode {
  return (
    <li className="flex items-center gap-3 px-4 py-3">
      <span className="grid size-9 shrink-0 place-items-center rounded-lg bg-wash text-muted max-sm:hidden">
        <Icon />
      </span>
      <div className="min-w-0 flex-1">
        <div className="flex items-center gap-2 whitespace-nowrap">
          <h3 className="truncate font-medium text-base">{name}</h3>
          {badge}
        </div>
        <p className="wrap-anywhere text-muted text-xs">{children}</p>
      </div>
      {action}
    </li>
  );
}
