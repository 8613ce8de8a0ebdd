import type { ReactNode } from "react";
import type { Retention } from "@/server/api/types";
import type { FieldErrors } from "../api/failure";
import { TextField } from "../kit/fields";
import { count } from "../kit/text";

/** The two retention limits as typed in the form. An empty string means no limit. */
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

/**
 * Describes what a retention rule deletes, such as "items received more than 30 days ago, and all but the newest 500
 * items".
 */
export function describeLoss(retention: Retention): string {
  const byAge = retention.days && `items received more than ${count(retention.days, "day")} ago`;
  const byCount = retention.count && `all but the newest ${count(retention.count, "item")}`;
  return [byAge, byCount].filter(Boolean).join(", and ");
}

type RetentionFieldsProps = { value: RetentionDraft; errors?: FieldErrors; onChange(value: RetentionDraft): void };

export function RetentionFields({ value, errors, onChange }: RetentionFieldsProps): ReactNode {
  return (
    <div className="flex gap-4">
      <TextField
        type="number"
        min={1}
        max={36_500}
        label="Days to keep"
        placeholder="Forever"
        value={value.days}
        error={errors?.["retention.days"]}
        onChange={(days) => onChange({ ...value, days })}
      />
      <TextField
        type="number"
        min={1}
        max={1_000_000_000}
        label="Items to keep"
        placeholder="All"
        value={value.count}
        error={errors?.["retention.count"]}
        onChange={(count) => onChange({ ...value, count })}
      />
    </div>
  );
}
