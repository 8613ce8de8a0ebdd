import type { ReactNode } from "react";
import type { Part } from "@/server/api/types";
import { Badge, type Tone } from "../kit/badge";

const PART_TONES: Record<Part["state"], Tone> = {
  fetching: "accent",
  active: "plain",
  invalid: "warn",
  failing: "bad",
};

export function PartBadge({ part, children }: { part: Part; children: ReactNode }): ReactNode {
  return (
    <span title={part.message} className="whitespace-nowrap">
      <Badge tone={PART_TONES[part.state]}>{children}</Badge>
    </span>
  );
}
