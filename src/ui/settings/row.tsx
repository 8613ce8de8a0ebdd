import type { LucideIcon } from "lucide-react";
import type { ReactNode } from "react";

type SectionRowProps = {
  icon: LucideIcon;
  name: string;
  besideName?: ReactNode;
  action?: ReactNode;
  children: ReactNode;
};

/** One of a section's things, with small print about it. */
export function SectionRow({ icon: Icon, name, besideName, action, children }: SectionRowProps): ReactNode {
  return (
    <li className="flex items-center gap-3 px-4 py-3">
      <span className="grid size-9 shrink-0 place-items-center self-start rounded-lg bg-wash text-muted max-sm:hidden">
        <Icon />
      </span>
      <div className="min-w-0 flex-1">
        <div className="flex items-center gap-2 whitespace-nowrap">
          <h3 className="truncate font-medium text-base">{name}</h3>
          {besideName}
        </div>
        <div className="wrap-anywhere text-muted text-xs">{children}</div>
      </div>
      {action}
    </li>
  );
}
