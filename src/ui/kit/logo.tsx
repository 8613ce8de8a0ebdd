import type { ReactNode } from "react";

export function Logo({ className }: { className: string }): ReactNode {
  return (
    <svg viewBox="0 0 24 24" aria-hidden="true" className={className}>
      <rect width="24" height="24" rx="6.5" className="fill-accent-solid" />
      <path
        d="M5.5 7c5 0 4 5 9 5m-9 5c5 0 4-5 9-5m-9 0h9"
        fill="none"
        stroke="#fff"
        strokeWidth="1.6"
        strokeLinecap="round"
      />
      <circle cx="16.5" cy="12" r="2.5" fill="#fff" />
    </svg>
  );
}
