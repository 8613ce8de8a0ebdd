import clsx from "clsx";
import { ChevronRight } from "lucide-react";
import { type ReactNode, useState } from "react";

type DisclosureProps = {
  label: string;
  /** It opens itself, to show an error. */
  forceOpen?: boolean;
  children: ReactNode;
};

export function Disclosure({ label, forceOpen, children }: DisclosureProps): ReactNode {
  const [open, setOpen] = useState(false);
  return (
    <details open={open || forceOpen} onToggle={(event) => setOpen(event.currentTarget.open)}>
      <summary className="-ml-1 flex w-fit list-none items-center gap-1 rounded py-0.5 font-medium text-muted hover:text-ink">
        <ChevronRight className={clsx("transition-transform", open && "rotate-90")} />
        {label}
      </summary>
      <div className="mt-3 space-y-4">{children}</div>
    </details>
  );
}
