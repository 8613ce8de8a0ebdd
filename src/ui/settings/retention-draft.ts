import type { Retention } from "@/server/api/types";
import { count } from "../kit/count";

/** The two limits as typed. An empty one is off. */
export type RetentionDraft = { days: string; count: string };

export const toRetentionDraft = (retention: Retention | null): RetentionDraft => ({
  days: String(retention?.days ?? ""),
  count: String(retention?.count ?? ""),
});

export const toRetention = (draft: RetentionDraft): Retention => ({
  days: draft.days ? Number(draft.days) : undefined,
  count: draft.count ? Number(draft.count) : undefined,
});

export const hasLimit = (retention: Retention): boolean => !!(retention.days || retention.count);

/** "items received more than 30 days ago, and all but the newest 500 items". */
export function describeLoss(retention: Retention): string {
  const byAge = retention.days && `items received more than ${count(retention.days, "day")} ago`;
  const byCount = retention.count && `all but the newest ${count(retention.count, "item")}`;
  return [byAge, byCount].filter(Boolean).join(", and ");
}
