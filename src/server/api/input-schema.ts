// Converts a route's zod schema to JSON Schema, which is easier to inspect. The result decides how the parameters in a
// URL are read, and which fields of a request cause a warning.
import { z } from "zod";
import type { SettingsSchema } from "../model/manifest";
import { quote } from "../model/warnings";

/** Extra facts that a zod schema can attach to a field with `.meta()`. Neither key appears in the OpenAPI document. */
export type FieldAnnotations = {
  /**
   * What the field holds, if warnings/review.ts is to check its value for likely mistakes. `query` is a search query.
   * `settings` are those of the plugin that the sibling field `plugin` names. `folder` is the id of a folder whose
   * items are selected.
   */
  holds?: "query" | "settings" | "folder";
  /** A second name for the field. It works only for a top-level field that takes an id or a list of ids. */
  alias?: string;
};

/** The part of JSON Schema that the API inspects. */
export type InputSchema = FieldAnnotations &
  Pick<SettingsSchema, "type" | "enum" | "const"> & {
    properties?: Record<string, InputSchema>;
    additionalProperties?: InputSchema | boolean;
    items?: InputSchema;
    prefixItems?: InputSchema[];
    maxItems?: number;
    anyOf?: InputSchema[];
    oneOf?: InputSchema[];
    allOf?: InputSchema[];
    $ref?: string;
    $defs?: Record<string, InputSchema>;
    readOnly?: boolean;
  };

const NO_INPUT: InputSchema = { type: "object", properties: {} };

const cache = new WeakMap<z.ZodType, InputSchema>();

export function jsonSchemaOf(input?: z.ZodType): InputSchema {
  if (!input) return NO_INPUT;
  let schema = cache.get(input);
  if (!schema) {
    schema = z.toJSONSchema(input, { io: "input", unrepresentable: "any" }) as InputSchema;
    cache.set(input, schema);
  }
  return schema;
}

/** Reads an id from a number or a string of digits. Returns undefined for anything else. */
function parseId(value: unknown): number | undefined {
  const id = typeof value === "string" && /^\d+$/.test(value) ? Number(value) : value;
  return typeof id === "number" && Number.isSafeInteger(id) && id >= 1 ? id : undefined;
}

/**
 * Moves each value that was sent under an alias, such as `providerId`, to the real field, such as `provider`. A value
 * that cannot be used is dropped with a warning. It is not rejected, because earlier releases ignored these names.
 */
export function resolveAliases(
  rawInput: object,
  schema: InputSchema,
): { input: Record<string, unknown>; warnings: string[] } {
  const input: Record<string, unknown> = { ...rawInput };
  const warnings: string[] = [];
  for (const [name, { alias, type }] of Object.entries(schema.properties ?? {})) {
    if (!alias) continue;
    const value = input[alias];
    delete input[alias];
    if (value == null) continue;

    const values = type === "array" ? [value].flat() : [value];
    const ids = values.map(parseId);
    if (ids.includes(undefined)) {
      warnings.push(`${quote(alias)} is not an id, such as 12, and was ignored.`);
    } else if (type === "array") {
      input[name] = [input[name] ?? [], ids].flat();
    } else if (input[name] === undefined) {
      input[name] = ids[0];
    } else if (input[name] !== ids[0]) {
      warnings.push(`${quote(alias)} was ignored, since ${quote(name)} is given too.`);
    }
  }
  return { input, warnings };
}
