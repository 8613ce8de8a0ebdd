import type { LucideIcon } from "lucide-react";
import { type ReactNode, useId } from "react";

export function SettingsSection({
  title,
  about,
  children,
}: {
  title: string;
  about: string;
  children: ReactNode;
}): ReactNode {
  const id = useId();
  return (
    <section aria-labelledby={id} className="grid gap-x-10 gap-y-3 border-t py-6 md:grid-cols-[16rem_minmax(0,1fr)]">
      <div className="px-1">
        <h2 id={id} className="font-semibold text-base">
          {title}
        </h2>
        <p className="mt-1 text-muted">{about}</p>
      </div>
      <div className="card min-w-0 self-start">{children}</div>
    </section>
  );
}

type SectionRowProps = {
  icon: LucideIcon;
  name: string;
  besideName?: ReactNode;
  action?: ReactNode;
  children: ReactNode;
};

/** A row in a section's list, with a name and some details below it. */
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
