// Compares a value with its JSON Schema, to find the fields that parsing drops without a word.
import { isObject } from "../../model/json";
import { LIMITS } from "../../model/limits";
import type { InputSchema } from "../input-schema";

export type Path = (string | number)[];

export type Field = { path: Path; name: string; value: unknown; parent: Record<string, unknown> };

export type Visitor = {
  unknown?(field: Field, known: string[]): void;
  /** `sentBack` is true if the object holds most of its read-only fields, as one does that came from the API. */
  readOnly?(field: Field, sentBack: boolean): void;
  /** A field whose schema says that it `holds` something with rules of its own. */
  annotated?(field: Field, holds: NonNullable<InputSchema["holds"]>): void;
};

/** Follows a reference within one document, such as `#/$defs/node`. One that leads nowhere allows anything. */
function referenced(root: InputSchema, reference: string): InputSchema {
  return (reference === "#" ? root : root.$defs?.[reference.replace("#/$defs/", "")]) ?? {};
}

/** The schemas that a value may follow, with unions, intersections and references flattened. */
export function variantsOf(schema: InputSchema, root = schema, seen = new Set<InputSchema>()): InputSchema[] {
  if (seen.has(schema)) return [];
  seen.add(schema);
  const { anyOf = [], oneOf = [], allOf = [], $ref } = schema;
  const parts = [...anyOf, ...oneOf, ...allOf, ...($ref ? [referenced(root, $ref)] : [])];
  if (!parts.length) return [schema];
  return [...(schema.properties ? [schema] : []), ...parts.flatMap((part) => variantsOf(part, root, seen))];
}

function allows({ type }: InputSchema, wanted: "object" | "array"): boolean {
  return type === undefined || [type].flat().includes(wanted);
}

function propertyOf({ properties }: InputSchema, name: string): InputSchema | undefined {
  return properties && Object.hasOwn(properties, name) ? properties[name] : undefined;
}

/** Of a discriminated union, only the members that the object's discriminator selects. */
function selectedBy(object: Record<string, unknown>, variants: InputSchema[]): InputSchema[] {
  if (variants.length < 2) return variants;
  const selected = variants.filter(({ properties = {} }) =>
    Object.entries(properties).every(([name, property]) => {
      const values = "const" in property ? [property.const] : property.enum;
      return !values || object[name] === undefined || values.includes(object[name]);
    }),
  );
  return selected.length ? selected : variants;
}

/** The schema of a field, or nothing if the object has no place for it. */
function fieldSchema(object: InputSchema, name: string): InputSchema | undefined {
  const { properties, additionalProperties } = object;
  if (typeof additionalProperties === "object") return propertyOf(object, name) ?? additionalProperties;
  return propertyOf(object, name) ?? (additionalProperties || !properties ? {} : undefined);
}

function namesIn(variants: InputSchema[], { readOnly }: { readOnly: boolean }): string[] {
  const properties = variants.flatMap((variant) => Object.entries(variant.properties ?? {}));
  return [...new Set(properties.filter(([, each]) => Boolean(each.readOnly) === readOnly).map(([name]) => name))];
}

/** Reports the fields of `value`, at any depth, to the visitor. Their paths start with `prefix`. */
export function walkSchema(value: unknown, root: InputSchema, visitor: Visitor, prefix: Path = []): void {
  function visitObject(object: Record<string, unknown>, variants: InputSchema[], path: Path): void {
    const known = namesIn(variants, { readOnly: false });
    const readOnly = namesIn(variants, { readOnly: true });
    const sentBack = 2 * readOnly.filter((name) => name in object).length > readOnly.length;
    // A strict object refuses an unknown field, and its error names it.
    const isStrict = variants.every(({ additionalProperties }) => additionalProperties === false);

    for (const [name, value] of Object.entries(object)) {
      const field = { path: [...path, name], name, value, parent: object };
      const schemas = variants.flatMap((variant) => fieldSchema(variant, name) ?? []);
      const holds = schemas.find((schema) => schema.holds)?.holds;
      if (holds) visitor.annotated?.(field, holds);
      else if (visitor.readOnly && readOnly.includes(name)) visitor.readOnly(field, sentBack);
      else if (schemas.length) visit(value, schemas, field.path);
      else if (!isStrict) visitor.unknown?.(field, known);
    }
  }

  function visit(value: unknown, schemas: InputSchema[], path: Path): void {
    if (typeof value !== "object" || value === null || path.length > LIMITS.nesting) return;
    const variants = schemas
      .flatMap((schema) => variantsOf(schema, root))
      .filter((variant) => allows(variant, Array.isArray(value) ? "array" : "object"));
    // Free-form data has nothing to be compared with, however large it is.
    if (!variants.some((each) => each.properties || each.additionalProperties || each.items || each.prefixItems))
      return;

    if (isObject(value)) visitObject(value, selectedBy(value, variants), path);
    // A list that is too long is refused, so its entries need no look.
    else if (Array.isArray(value) && variants.some(({ maxItems = Infinity }) => value.length <= maxItems))
      value.forEach((entry, index) => {
        const entrySchemas = variants.map(({ prefixItems, items }) => prefixItems?.[index] ?? (items || {}));
        visit(entry, entrySchemas, [...path, index]);
      });
  }

  visit(value, [root], prefix);
}
