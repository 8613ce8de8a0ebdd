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

/** What the schemas that a value may follow say, taken together. */
type Shape = {
  variants: InputSchema[];
  known: string[];
  readOnly: string[];
  /** It refuses an unknown field, and its error names it. */
  isStrict: boolean;
};

function shapeOf(variants: InputSchema[]): Shape {
  const properties = variants.flatMap((variant) => Object.entries(variant.properties ?? {}));
  const names = (readOnly: boolean): string[] => [
    ...new Set(properties.filter(([, property]) => Boolean(property.readOnly) === readOnly).map(([name]) => name)),
  ];
  const isStrict = variants.every(({ additionalProperties }) => additionalProperties === false);
  return { variants, known: names(false), readOnly: names(true), isStrict };
}

/** Free-form data and lists of text have no fields to be compared with, however large they are. */
function describesFields(schema: InputSchema): boolean {
  const { properties, additionalProperties, items, prefixItems } = schema;
  return Boolean(properties || additionalProperties || prefixItems || (items && items.type !== "string"));
}

const isContainer = (value: unknown): value is object => typeof value === "object" && value !== null;

/** Reports the fields of `value`, at any depth, to the visitor. Their paths start with `prefix`. */
export function walkSchema(value: unknown, root: InputSchema, visitor: Visitor, prefix: Path = []): void {
  function variantsFor(schemas: InputSchema[], type: "object" | "array"): InputSchema[] {
    const variants = schemas.flatMap((schema) => variantsOf(schema, root)).filter((variant) => allows(variant, type));
    return variants.some(describesFields) ? variants : [];
  }

  function visitObject(object: Record<string, unknown>, shape: Shape, path: Path): void {
    const { variants, known, readOnly, isStrict } =
      shape.variants.length > 1 ? shapeOf(selectedBy(object, shape.variants)) : shape;
    for (const [name, value] of variants.length ? Object.entries(object) : []) {
      const field = { path: [...path, name], name, value, parent: object };
      const schemas = variants.map((variant) => fieldSchema(variant, name)).filter((schema) => schema !== undefined);
      const holds = schemas.find((schema) => schema.holds)?.holds;
      if (holds) visitor.annotated?.(field, holds);
      else if (visitor.readOnly && readOnly.includes(name))
        visitor.readOnly(field, 2 * readOnly.filter((each) => each in object).length > readOnly.length);
      else if (schemas.length) visit(value, schemas, field.path);
      else if (!isStrict) visitor.unknown?.(field, known);
    }
  }

  function visitList(list: unknown[], variants: InputSchema[], path: Path): void {
    // A list that is too long is refused, so its entries need no look.
    if (variants.every(({ maxItems = Infinity }) => list.length > maxItems)) return;
    const schemasAt = (index: number): InputSchema[] =>
      variants.map(({ prefixItems, items }) => prefixItems?.[index] ?? (items || {}));
    // Unless the list is a tuple, its entries share one shape, which is worked out once.
    const isTuple = variants.some(({ prefixItems }) => prefixItems);
    const shape = shapeOf(variantsFor(schemasAt(0), "object"));
    list.forEach((entry, index) => {
      if (isObject(entry) && !isTuple) visitObject(entry, shape, [...path, index]);
      else if (isContainer(entry)) visit(entry, schemasAt(index), [...path, index]);
    });
  }

  function visit(value: unknown, schemas: InputSchema[], path: Path): void {
    if (!isContainer(value) || path.length > LIMITS.nesting) return;
    const variants = variantsFor(schemas, Array.isArray(value) ? "array" : "object");
    if (!variants.length) return;
    if (Array.isArray(value)) visitList(value, variants, path);
    else visitObject(value as Record<string, unknown>, shapeOf(variants), path);
  }

  visit(value, [root], prefix);
}
