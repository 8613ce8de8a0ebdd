import type { ReactNode } from "react";
import type { JsonObject, SettingsSchema } from "@/server/api/types";
import type { FieldErrors } from "../api/failure";
import { GroupFields } from "./nested-fields";
import { asObject, type SettingValue } from "./schema";
import { SettingField } from "./setting-field";

type SettingsFormProps = {
  schema: SettingsSchema;
  value: JsonObject;
  errors: FieldErrors;
  onChange(value: JsonObject): void;
};

/** The fields of a plugin's settings, generated from its schema. */
export function SettingsForm({ schema, onChange, ...rest }: SettingsFormProps): ReactNode {
  const field = { ...rest, schema, path: "config", label: "Settings", required: true };
  const change = (value: SettingValue): void => onChange(asObject(value));
  const isUnion = schema.anyOf ?? schema.oneOf ?? schema.allOf;
  const isGroup = schema.properties ?? (!isUnion && typeof schema.additionalProperties !== "object");
  return isGroup ? <GroupFields {...field} onChange={change} /> : <SettingField {...field} onChange={change} />;
}
