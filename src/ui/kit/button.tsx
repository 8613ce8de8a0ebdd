import clsx from "clsx";
import { LoaderCircle, type LucideIcon } from "lucide-react";
import type { ComponentProps, ReactNode } from "react";

const VARIANTS = {
  primary: "bg-accent-solid text-white shadow-card hover:brightness-110",
  danger: "bg-bad-solid text-white shadow-card hover:brightness-110",
  secondary: "border border-edge bg-surface shadow-card hover:bg-canvas",
  ghost: "text-muted hover:bg-wash hover:text-ink aria-expanded:bg-wash aria-expanded:text-ink",
};

type Variant = keyof typeof VARIANTS;

/** Returns a button's CSS classes, so that a link can look like a button. */
export function buttonClass(variant: Variant = "secondary"): string {
  return clsx(
    "inline-flex h-8 shrink-0 items-center justify-center gap-1.5 whitespace-nowrap rounded-lg px-2.5 font-medium",
    "transition-[background-color,filter] disabled:opacity-50 pointer-coarse:h-9",
    VARIANTS[variant],
  );
}

type ButtonProps = ComponentProps<"button"> & {
  variant?: Variant;
  icon?: LucideIcon;
  /** Shows a spinner and ignores clicks. Unlike `disabled`, this lets the button keep the focus. */
  busy?: boolean;
  /** Shows only the icon on a phone. */
  compact?: boolean;
};

export function Button({ variant, icon: Icon, busy, compact, className, children, ...rest }: ButtonProps): ReactNode {
  return (
    <button
      type="button"
      aria-disabled={busy || undefined}
      className={clsx(buttonClass(variant), className)}
      {...rest}
      onClick={busy ? (event) => event.preventDefault() : rest.onClick}
    >
      {busy ? <LoaderCircle className="animate-spin" /> : Icon && <Icon />}
      <span className={clsx(compact && "max-sm:sr-only")}>{children}</span>
    </button>
  );
}

type IconButtonProps = ComponentProps<"button"> & { icon: LucideIcon; label: string };

export function IconButton({ icon: Icon, label, className, ...rest }: IconButtonProps): ReactNode {
  return (
    <button
      type="button"
      aria-label={label}
      title={label}
      className={clsx(
        "grid size-7 shrink-0 place-items-center rounded-md disabled:opacity-40 pointer-coarse:size-9",
        VARIANTS.ghost,
        className,
      )}
      {...rest}
    >
      <Icon />
    </button>
  );
}
