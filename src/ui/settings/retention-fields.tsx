import type { ReactNode } from "react";
import type { FieldErrors } from "../api/failure";
import { TextField } from "../kit/controls";
import type { RetentionDraft } from "./retention-draft";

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
