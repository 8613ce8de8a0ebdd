import type { ReactNode } from "react";
import { Select } from "../../kit/controls";
import { Disclosure } from "../../kit/disclosure";
import { Field } from "../../kit/field";
import { Notice } from "../../kit/notice";
import { describeLoss, hasLimit, toRetention, toRetentionDraft } from "../../settings/retention-draft";
import { RetentionFields } from "../../settings/retention-fields";
import { usePreferences } from "../../settings/use-preferences";
import type { ProviderFormState } from "./use-provider-form";

export function RetentionField({ form: { draft, edit, errors } }: { form: ProviderFormState }): ReactNode {
  const overall = usePreferences().data?.retention ?? {};
  const own = draft.retention;
  const applied = own ? toRetention(own) : overall;
  return (
    <Disclosure label="Retention" forceOpen={!!own}>
      <Field label="How much is kept" help={!hasLimit(applied) && "Everything is kept."}>
        {(control) => (
          <Select
            {...control}
            value={own ? "own" : "overall"}
            onChange={(event) => edit({ retention: event.target.value === "own" ? toRetentionDraft(null) : null })}
          >
            <option value="overall">As in Settings</option>
            <option value="own">By limits of its own</option>
          </Select>
        )}
      </Field>
      {own && <RetentionFields value={own} errors={errors} onChange={(retention) => edit({ retention })} />}
      {hasLimit(applied) && (
        <Notice tone="warn">It will lose {describeLoss(applied)}, for good. Starred items are spared.</Notice>
      )}
    </Disclosure>
  );
}
