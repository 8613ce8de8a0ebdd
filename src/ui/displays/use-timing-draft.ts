import { useState } from "react";
import type { Timing } from "@/server/api/types";

/** It keeps the times of whatever is switched off, so that switching it on again loses nothing. */
export type TimingDraft = { quiet: boolean; from: string; to: string; every: "never" | "hour" | "day"; at: string };

type TimingEditor = { draft: TimingDraft; timing: Timing; edit(change: Partial<TimingDraft>): void };

export function useTimingDraft(saved: Timing): TimingEditor {
  const [draft, setDraft] = useState<TimingDraft>({
    quiet: !!saved.quiet,
    ...(saved.quiet ?? { from: "22:00", to: "07:00" }),
    ...{ every: "never", at: "08:00", ...saved.digest },
  });
  const { quiet, from, to, every, at } = draft;
  const digests = { never: null, hour: { every: "hour" }, day: { every: "day", at } } as const;
  return {
    draft,
    timing: { quiet: quiet ? { from, to } : null, digest: digests[every] },
    edit: (change) => setDraft({ ...draft, ...change }),
  };
}
