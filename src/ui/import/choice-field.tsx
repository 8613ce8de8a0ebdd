import type { ReactNode } from "react";
import { Select } from "../kit/controls";
import { Field } from "../kit/field";
import type { Choice } from "./choices";

type ChoiceFieldProps = {
  choice: Choice;
  value?: string;
  /** The file leaves it open. */
  needed?: boolean;
  onChange(value: string): void;
};

export function ChoiceField({ choice, value = "", needed, onChange }: ChoiceFieldProps): ReactNode {
  return (
    <Field label={choice.label}>
      {(control) => (
        <Select {...control} required={needed} value={value} onChange={(event) => onChange(event.target.value)}>
          <option value="">{needed ? "Choose…" : (choice.unset ?? "Automatic")}</option>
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
