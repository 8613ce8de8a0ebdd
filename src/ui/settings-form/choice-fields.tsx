import type { ReactNode } from "react";
import type { SettingsSchema } from "@/server/api/types";
import { Select } from "../kit/controls";
import { Field } from "../kit/field";
import { FieldSet } from "../kit/field-set";
import { errorWithin, fieldTextOf, type SettingProps } from "./field-props";
import { choicesOf, type SettingValue, simplify } from "./schema";

const labelOf = (schema: SettingsSchema, choice: SettingValue): string =>
  schema.labels?.[String(choice)] ?? String(choice);

export function ChoiceField(props: SettingProps): ReactNode {
  const { schema, value, required, onChange } = props;
  const choices = choicesOf(schema) ?? [];
  return (
    <Field {...fieldTextOf(props)}>
      {(control) => (
        // Options go by position, as a choice may be a number or a boolean.
        <Select
          {...control}
          value={choices.indexOf(value ?? (schema.default as SettingValue))}
          onChange={(event) => onChange(choices[Number(event.target.value)])}
        >
          {schema.default === undefined && <option value={-1}>{required ? "Choose…" : "None"}</option>}
          {choices.map((choice, index) => (
            <option key={String(choice)} value={index}>
              {labelOf(schema, choice)}
            </option>
          ))}
        </Select>
      )}
    </Field>
  );
}

export function ChoicesField(props: SettingProps): ReactNode {
  const { schema, path, value, errors, onChange } = props;
  const item = { labels: schema.labels, ...simplify(schema.items ?? {}) };
  const chosen = Array.isArray(value) ? value : [];
  return (
    <FieldSet {...fieldTextOf(props)} error={errorWithin(errors, path)}>
      <div className="flex flex-wrap gap-x-5 gap-y-1">
        {choicesOf(item)?.map((choice = null) => (
          <label key={String(choice)} className="flex min-h-7 items-center gap-2">
            <input
              type="checkbox"
              className="size-4 accent-accent-solid"
              checked={chosen.includes(choice)}
              onChange={({ target }) =>
                onChange(target.checked ? [...chosen, choice] : chosen.filter((other) => other !== choice))
              }
            />
            {labelOf(item, choice)}
          </label>
        ))}
      </div>
    </FieldSet>
  );
}
