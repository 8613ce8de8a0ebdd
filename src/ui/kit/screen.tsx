import clsx from "clsx";
import type { ReactNode } from "react";

type ScreenProps = {
  title: string;
  /** Shown instead of the title. Screen readers still get the title. */
  heading?: ReactNode;
  summary?: ReactNode;
  actions?: ReactNode;
  wide?: boolean;
  children: ReactNode;
};

/** The layout of a screen: a heading with buttons, above content that fills the rest of the window. */
export function Screen({ title, heading, summary, actions, wide, children }: ScreenProps): ReactNode {
  return (
    <div
      className={clsx("mx-auto flex min-h-0 w-full flex-1 flex-col px-3 pb-3 sm:px-5 sm:pb-5", !wide && "max-w-6xl")}
    >
      <div className="flex h-14 shrink-0 items-center gap-2">
        <h1 className={heading ? "sr-only" : "pl-1 font-semibold text-lg tracking-tight"}>{title}</h1>
        {heading}
        <p className="ml-1 min-w-0 truncate pt-0.5 text-muted max-md:hidden">{summary}</p>
        <div className="ml-auto flex items-center gap-1.5">{actions}</div>
      </div>
      {children}
    </div>
  );
}
