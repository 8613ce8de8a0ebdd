// The JSON Schema of a route's input, which drives how parameters are read and what is warned of.
import { z } from "zod";
import type { SettingsSchema } from "../model/manifest";
import { quote } from "../model/warnings";

/** What an input schema can say about a field with `.meta()`. None of it appears in the OpenAPI document. */
export type Annotations = {
  /** A query, the settings of the plugin that the sibling `plugin` names, or the id of a folder to select. */
  holds?: "query" | "settings" | "folder";
  /** A second name for a top-level field that takes ids. */
  alias?: string;
};

export type InputSchema = Annotations &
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
const converted = new WeakMap<z.ZodType, InputSchema>();

export function jsonSchemaOf(input?: z.ZodType): InputSchema {
  if (!input) return NO_INPUT;
  const schema =
    converted.get(input) ?? (z.toJSONSchema(input, { io: "input", unrepresentable: "any" }) as InputSchema);
  converted.set(input, schema);
  return schema;
}

function idIn(value: unknown): number | undefined {
  const id = typeof value === "string" && /^\d+$/.test(value) ? Number(value) : value;
  return typeof id === "number" && Number.isSafeInteger(id) && id >= 1 ? id : undefined;
}

/**
 * Moves what was given under an alias, such as `providerId`, to the field that it stands for. Earlier releases ignored
 * these names, so a value that cannot be used is left out with a warning, not refused.
 */
export function resolveAliases(
  given: object,
  schema: InputSchema,
): { input: Record<string, unknown>; warnings: string[] } {
  const input: Record<string, unknown> = { ...given };
  const warnings: string[] = [];
  for (const [name, { alias, type }] of Object.entries(schema.properties ?? {})) {
    if (!alias) continue;
    const value = input[alias];
    delete input[alias];
    if (value == null) continue;

    const ids = (type === "array" ? [value].flat() : [value]).map(idIn);
    if (ids.includes(undefined)) warnings.push(`${quote(alias)} is not an id, such as 12, and was ignored.`);
    else if (type === "array") input[name] = [input[name] ?? [], ids].flat();
    else if (input[name] === undefined) input[name] = ids[0];
    else if (input[name] !== ids[0]) warnings.push(`${quote(alias)} was ignored, since ${quote(name)} is given too.`);
  }
  return { input, warnings };
}
