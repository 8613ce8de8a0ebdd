import type { SettingsSchema } from "@/server/api/types";
import type { FieldErrors } from "../api/failure";
import type { FieldText } from "../kit/field";
import type { SettingValue } from "./schema";

/** What every generated field takes. */
export type SettingProps = {
  schema: SettingsSchema;
  /** Its dotted path, as the server names it in `errors`. */
  path: string;
  label: string;
  required: boolean;
  /** It is a row of a list, which has the visible label. */
  hideLabel?: boolean;
  value: SettingValue;
  errors: FieldErrors;
  onChange(value: SettingValue): void;
};

export function fieldTextOf({ schema, path, label, required, hideLabel, errors }: SettingProps): FieldText {
  const showRequired = required && schema.default === undefined;
  return { label, hideLabel, showRequired, help: schema.description, error: errors[path] };
}

/** The first error at a path or below it. */
export function errorWithin(errors: FieldErrors, path: string): string | undefined {
  return Object.entries(errors).find(([at]) => at === path || at.startsWith(`${path}.`))?.[1];
}
