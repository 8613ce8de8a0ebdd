// Which settings are secret, according to a plugin's schema. Both the engine and the workers need to know.
import type { Json, JsonObject } from "@/core";
import type { SettingsSchema } from "./manifest";

function variants(schema: SettingsSchema): SettingsSchema[] {
  return [schema, ...[schema.anyOf, schema.oneOf, schema.allOf].flatMap((list) => list?.flatMap(variants) ?? [])];
}

/**
 * Given the possible schemas of an object or a list, returns the possible schemas of its field or entry `key`. There
 * can be several, because a schema may be a union.
 */
export function childSchemas(schemas: SettingsSchema[], key: string): SettingsSchema[] {
  return schemas.flatMap(variants).flatMap(({ properties, items, additionalProperties }) => {
    const child =
      (properties && Object.hasOwn(properties, key) ? properties[key] : undefined) ?? items ?? additionalProperties;
    return typeof child === "object" ? child : [];
  });
}

export function isSecret(schemas: SettingsSchema[]): boolean {
  return schemas.flatMap(variants).some(({ writeOnly }) => writeOnly);
}

/** Whether a patch sets or empties a secret setting, at any depth. */
export function changesSecret(patch: JsonObject, schema: SettingsSchema): boolean {
  function holdsSecret(value: Json | undefined, schemas: SettingsSchema[]): boolean {
    if (typeof value !== "object" || value === null) return isSecret(schemas);
    return Object.entries(value).some(([key, child]) => holdsSecret(child, childSchemas(schemas, key)));
  }
  return holdsSecret(patch, [schema]);
}
