import { LoaderCircle, type LucideIcon } from "lucide-react";
import type { ReactNode } from "react";

type SmallButtonProps = { icon: LucideIcon; busy?: boolean; onClick(): void; children: ReactNode };

/** A button for the small print of a display's card. Its words wrap, as a card on a phone is narrow. */
export function SmallButton({ icon: Icon, busy, onClick, children }: SmallButtonProps): ReactNode {
  return (
    <button
      type="button"
      aria-disabled={busy || undefined}
      onClick={busy ? undefined : onClick}
      className="inline-flex gap-1.5 rounded-md px-1.5 py-0.75 text-left font-medium text-xs hover:bg-wash pointer-coarse:py-1.5"
    >
      {busy ? <LoaderCircle className="mt-0.5 size-3.5 animate-spin" /> : <Icon className="mt-0.5 size-3.5" />}
      {children}
    </button>
  );
}
