import type { ReactNode } from "react";
import type { Part } from "@/server/api/types";
import { Badge, type Tone } from "../../kit/badge";

const PART_TONES: Record<Part["state"], Tone> = { fetching: "accent", active: "good", invalid: "warn", failing: "bad" };

/** The several things that one provider watches, such as stock symbols. */
export function PartList({ parts }: { parts: Part[] }): ReactNode {
  if (parts.length === 0) return null;
  return (
    <section className="space-y-2">
      <h3 className="eyebrow">Parts</h3>
      <ul className="divide-y rounded-lg border">
        {parts.map(({ name, state, message }) => (
          <li key={name} className="flex items-center gap-3 px-3 py-2">
            <span className="wrap-anywhere font-medium">{name}</span>
            <span className="wrap-anywhere min-w-0 flex-1 text-muted">{message}</span>
            <Badge tone={PART_TONES[state]}>{state}</Badge>
          </li>
        ))}
      </ul>
    </section>
  );
}
