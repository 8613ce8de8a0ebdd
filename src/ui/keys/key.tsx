import type { ReactNode } from "react";

export function Key({ children }: { children: string }): ReactNode {
  return (
    <kbd className="inline-grid h-5 min-w-5 place-items-center rounded border border-edge bg-surface px-1 font-medium font-sans text-muted text-xs">
      {children}
    </kbd>
  );
}

/** The key that is held for a shortcut. Only the browser knows it, so it is for what is drawn on demand. */
export const commandKey = (): string => (/Mac|iP/.test(navigator.platform) ? "⌘" : "Ctrl");
