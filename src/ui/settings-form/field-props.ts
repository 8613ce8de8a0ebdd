import type { SettingsSchema } from "@/server/api/types";
import type { FieldErrors } from "../api/failure";
import type { FieldText } from "../kit/field";
import type { Value } from "./schema";

/** What every generated field takes. */
export type FieldProps = {
  schema: SettingsSchema;
  /** Its dotted path, as the server names it in `errors`. */
  path: string;
  label: string;
  required: boolean;
  /** It is a row of a list, which has the visible label. */
  bare?: boolean;
  value: Value;
  errors: FieldErrors;
  onChange(value: Value): void;
};

export function textOf({ schema, path, label, required, bare, errors }: FieldProps): FieldText {
  const needed = required && schema.default === undefined;
  return { label, bare, needed, help: schema.description, error: errors[path] };
}

/** The first error at a path or below it. */
export function errorWithin(errors: FieldErrors, path: string): string | undefined {
  return Object.entries(errors).find(([at]) => at === path || at.startsWith(`${path}.`))?.[1];
}
