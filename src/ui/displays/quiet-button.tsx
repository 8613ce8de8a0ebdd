import { LoaderCircle, type LucideIcon } from "lucide-react";
import type { ReactNode } from "react";

type QuietButtonProps = { icon: LucideIcon; busy?: boolean; onClick(): void; children: ReactNode };

/** A button for the small print of a display's card. Its words wrap, as a card on a phone is narrow. */
export function QuietButton({ icon: Icon, busy, onClick, children }: QuietButtonProps): ReactNode {
  return (
    <button
      type="button"
      aria-disabled={busy || undefined}
      onClick={busy ? undefined : onClick}
      className="inline-flex min-h-6 items-center gap-1.5 rounded-md px-1.5 text-left font-medium text-xs hover:bg-wash pointer-coarse:min-h-8"
    >
      {busy ? <LoaderCircle className="size-3.5 animate-spin" /> : <Icon className="size-3.5" />}
      {children}
    </button>
  );
}
