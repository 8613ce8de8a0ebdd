// Reads the JSON Schema of a plugin's settings, to decide on each field's control and initial value.
import type { JsonObject, SettingsSchema } from "@/server/api/types";

export type SettingValue = JsonObject[string];

export type FieldKind =
  "secret" | "choice" | "choices" | "switch" | "number" | "text" | "list" | "group" | "record" | "json";

/**
 * Simplifies a schema for the form: it drops the null branch of `.nullable()`, and turns a union of literals into an
 * enum.
 */
export function simplify(schema: SettingsSchema): SettingsSchema {
  const { anyOf, oneOf, ...own } = schema;
  const branches = (anyOf ?? oneOf)?.filter((branch) => branch.type !== "null");
  if (!branches) {
    const types = [schema.type ?? []].flat().filter((type) => type !== "null");
    return { ...schema, type: types.length === 1 ? types[0] : undefined };
  }
  if (branches.length === 1) return { ...simplify(branches[0] ?? {}), ...own };
  return branches.every((branch) => "const" in branch)
    ? { ...own, enum: branches.map((branch) => branch.const) }
    : schema;
}

export function choicesOf(schema: SettingsSchema): SettingValue[] | undefined {
  return (schema.enum ?? ("const" in schema ? [schema.const] : undefined)) as SettingValue[] | undefined;
}

/** Returns the kind of control that edits a simplified schema. Anything without its own control is edited as JSON. */
export function kindOf(schema: SettingsSchema): FieldKind {
  if (schema.writeOnly) return "secret";
  if (choicesOf(schema)) return "choice";
  switch (schema.type) {
    case "boolean":
      return "switch";
    case "number":
    case "integer":
      return "number";
    case "string":
      return "text";
    case "array":
      if (!schema.items || "prefixItems" in schema) return "json";
      return simplify(schema.items).enum ? "choices" : "list";
    case "object":
      if (schema.properties) return "group";
      return typeof schema.additionalProperties === "object" ? "record" : "json";
    default:
      return "json";
  }
}

/** Returns whether a field is small enough to share a line with another field. */
export function isShort(raw: SettingsSchema): boolean {
  const schema = simplify(raw);
  const isLong = schema.multiline || schema.format === "uri" || (schema.description?.length ?? 0) > 40;
  return !isLong && ["text", "secret", "number"].includes(kindOf(schema));
}

/** Returns a field's value in a new form. An optional setting is undefined unless it has a default. */
export function initialValue(raw: SettingsSchema, required: boolean): SettingValue {
  const schema = simplify(raw);
  const kind = kindOf(schema);
  if (kind === "group" && (required || schema.default !== undefined)) {
    return { ...initialSettings(schema), ...asObject(schema.default as SettingValue) };
  }
  if (schema.default !== undefined) return schema.default as SettingValue;
  if (!required) return undefined;
  if (kind === "choice") return choicesOf(schema)?.length === 1 ? choicesOf(schema)?.[0] : undefined;
  if (kind === "list" || kind === "choices") return [];
  if (kind === "record") return {};
  return kind === "switch" ? false : undefined;
}

export function initialSettings(schema: SettingsSchema = {}): JsonObject {
  return Object.fromEntries(
    Object.entries(schema.properties ?? {}).map(([name, field]) => [
      name,
      initialValue(field, !!schema.required?.includes(name)),
    ]),
  );
}

export function asObject(value: SettingValue): JsonObject {
  return value && typeof value === "object" && !Array.isArray(value) ? value : {};
}

/**
 * Returns whether a field should be shown. For example, a field with `when: { follow: ["account"] }` is shown only
 * while the setting `follow` in the same group is "account". A field without `when` is always shown.
 */
export function isApplicable(field: SettingsSchema, group: SettingsSchema, siblings: JsonObject): boolean {
  return Object.entries(field.when ?? {}).every(([name, allowed]) => {
    const value = siblings[name] ?? group.properties?.[name]?.default ?? false;
    return allowed.some((candidate) => candidate === value);
  });
}
