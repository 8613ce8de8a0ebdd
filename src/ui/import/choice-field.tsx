import type { ReactNode } from "react";
import { Select } from "../kit/controls";
import { Field } from "../kit/field";
import type { OptionChoices } from "./choices";

type OptionFieldProps = {
  choice: OptionChoices;
  value?: string;
  /** The file leaves it open. */
  required?: boolean;
  onChange(value: string): void;
};

export function OptionField({ choice, value = "", required, onChange }: OptionFieldProps): ReactNode {
  return (
    <Field label={choice.label}>
      {(control) => (
        <Select {...control} required={required} value={value} onChange={(event) => onChange(event.target.value)}>
          <option value="">{required ? "Choose…" : (choice.unset ?? "Automatic")}</option>
          {Object.entries(choice.values).map(([key, label]) => (
            <option key={key} value={key}>
              {label}
            </option>
          ))}
        </Select>
      )}
    </Field>
  );
}
