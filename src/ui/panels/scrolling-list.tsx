import type { ReactNode } from "react";

/** A short list that fades out at the panel's lower edge. */
export function ScrollingList({ label, children }: { label: string; children: ReactNode }): ReactNode {
  return (
    <ul
      aria-label={label}
      className="mask-b-from-[calc(100%-1.25rem)] relative min-h-0 flex-1 scroll-pb-5 overflow-y-auto px-1.5 pb-3"
    >
      {children}
    </ul>
  );
}
