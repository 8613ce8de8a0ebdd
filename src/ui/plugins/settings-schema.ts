import type { JsonObject, SettingsSchema } from "@/server/api/types";

export type SettingValue = JsonObject[string];

export type FieldKind =
  "secret" | "choice" | "choices" | "switch" | "number" | "text" | "list" | "group" | "record" | "json";

/** Sees through `.nullable()`, and reads a union of literals as the enum that it is. */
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

/** Which control edits a simplified schema. What has no control of its own is edited as JSON. */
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

/** Whether a field can share its line with another. */
export function isShort(raw: SettingsSchema): boolean {
  const schema = simplify(raw);
  const isLong = schema.multiline || schema.format === "uri" || (schema.description?.length ?? 0) > 40;
  return !isLong && ["text", "secret", "number"].includes(kindOf(schema));
}

/** What a field holds before anyone touches it. An optional setting stays absent, unless it has a default. */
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

/** Whether the sibling settings meet a field's `when` hint. */
export function isApplicable(field: SettingsSchema, group: SettingsSchema, siblings: JsonObject): boolean {
  return Object.entries(field.when ?? {}).every(([name, allowed]) => {
    const value = siblings[name] ?? group.properties?.[name]?.default ?? false;
    return allowed.some((candidate) => candidate === value);
  });
}
