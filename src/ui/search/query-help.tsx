import type { ReactNode } from "react";
import { Notice } from "../kit/indicators";

const GUIDE = {
  "tide ferry": "both words",
  '"night ferry"': "this phrase",
  "harb*": "starts with this",
  "-advert": "without this word",
  "a b OR c": "means (a b) OR c",
  "a (b OR c)": "brackets group terms",
  "title:storm": "or author:, tag:",
  "provider:news": "by name or id",
  "is:unread": "or is:read, is:starred",
  "after:2026-01-31": "or before:",
  "data.price>100": "or <, <=, >=, =",
  "data.a.b!=x": "a nested value differs",
};

export function FilterGuide(): ReactNode {
  return (
    <dl className="grid gap-x-5 gap-y-1 text-xs sm:grid-cols-2">
      {Object.entries(GUIDE).map(([example, meaning]) => (
        <div key={example} className="flex items-baseline gap-2">
          <dt className="w-29 shrink-0 font-mono">{example}</dt>
          <dd className="text-muted">{meaning}</dd>
        </div>
      ))}
    </dl>
  );
}

/** Shows the server's warnings about a query that is valid but probably does not mean what the user intended. */
export function QueryWarnings({ warnings }: { warnings: string[] }): ReactNode {
  if (warnings.length === 0) return null;
  return (
    <Notice
      tone="warn"
      role="status"
      aria-label="Warnings"
      className="max-h-32 shrink-0 overflow-y-auto text-xs [&>svg]:mt-0"
    >
      {warnings.map((warning) => (
        <p key={warning} className="not-first:mt-1.5">
          {warning}
        </p>
      ))}
    </Notice>
  );
}
