// Walks a value alongside its JSON Schema, to find the fields that zod would silently drop when it parses the value.
import { isObject } from "../../model/json";
import { LIMITS } from "../../model/limits";
import type { InputSchema } from "../input-schema";

type Path = (string | number)[];

export type VisitedField = { path: Path; name: string; value: unknown; parent: Record<string, unknown> };

type Visitor = {
  /** Called for a field that the schema does not declare. `known` lists the writable fields that it does declare. */
  onUnknown?(field: VisitedField, known: string[]): void;
  /**
   * Called for a read-only field. `isSentBack` is true if the object has more than half of its read-only fields,
   * which suggests that the client fetched the object from the API and is sending it back.
   */
  onReadOnly?(field: VisitedField, isSentBack: boolean): void;
  /** Called for a field whose schema has a `holds` annotation. The walk does not enter such a field. */
  onAnnotated?(field: VisitedField, holds: NonNullable<InputSchema["holds"]>): void;
};

/** A summary of all the schemas that an object may match. */
type ObjectShape = {
  variants: InputSchema[];
  writableNames: string[];
  readOnlyNames: string[];
  /** Every variant rejects unknown fields. The resulting error names them, so no warning is needed. */
  isStrict: boolean;
};

/** Resolves a reference within one schema, such as `#/$defs/node`. A broken reference allows any value. */
function resolveReference(root: InputSchema, reference: string): InputSchema {
  if (reference === "#") return root;
  return root.$defs?.[reference.replace("#/$defs/", "")] ?? {};
}

/** Returns the simple schemas that a value may match, by flattening unions, intersections and references. */
export function variantsOf(schema: InputSchema, root = schema, seen = new Set<InputSchema>()): InputSchema[] {
  if (seen.has(schema)) return [];
  seen.add(schema);
  const { anyOf = [], oneOf = [], allOf = [], $ref } = schema;
  const members = [...anyOf, ...oneOf, ...allOf];
  if ($ref) members.push(resolveReference(root, $ref));
  if (!members.length) return [schema];

  const nested = members.flatMap((member) => variantsOf(member, root, seen));
  return schema.properties ? [schema, ...nested] : nested;
}

function allowsType({ type }: InputSchema, wanted: "object" | "array"): boolean {
  return type === undefined || [type].flat().includes(wanted);
}

/** Narrows a discriminated union to the members whose fixed values the object has. If none fits, all are returned. */
function matchingVariants(object: Record<string, unknown>, variants: InputSchema[]): InputSchema[] {
  const matching = variants.filter(({ properties = {} }) =>
    Object.entries(properties).every(([name, property]) => {
      const values = "const" in property ? [property.const] : property.enum;
      return !values || object[name] === undefined || values.includes(object[name]);
    }),
  );
  return matching.length ? matching : variants;
}

/** Returns the schema of one field of an object, or undefined if the object's schema does not provide for the field. */
function fieldSchema({ properties, additionalProperties }: InputSchema, name: string): InputSchema | undefined {
  const declared = properties && Object.hasOwn(properties, name) ? properties[name] : undefined;
  if (declared != null) return declared;
  if (typeof additionalProperties === "object") return additionalProperties;
  const allowsAnyField = additionalProperties || !properties;
  return allowsAnyField ? {} : undefined;
}

function shapeOf(variants: InputSchema[]): ObjectShape {
  const properties = variants.flatMap((variant) => Object.entries(variant.properties ?? {}));
  function namesWhere({ readOnly }: { readOnly: boolean }): string[] {
    const selected = properties.filter(([, property]) => Boolean(property.readOnly) === readOnly);
    return [...new Set(selected.map(([name]) => name))];
  }
  return {
    variants,
    writableNames: namesWhere({ readOnly: false }),
    readOnlyNames: namesWhere({ readOnly: true }),
    isStrict: variants.every(({ additionalProperties }) => additionalProperties === false),
  };
}

/**
 * Whether a schema describes fields or entries that the walk can check. It does not for free-form data or a list of
 * strings, so the walk skips those, however large they are.
 */
function hasFieldsToCompare(schema: InputSchema): boolean {
  const { properties, additionalProperties, items, prefixItems } = schema;
  return Boolean(properties || additionalProperties || prefixItems || (items && items.type !== "string"));
}

function hasMostOf(object: object, names: string[]): boolean {
  return names.filter((name) => name in object).length > names.length / 2;
}

function isContainer(value: unknown): value is object {
  return typeof value === "object" && value !== null;
}

/** Reports the unknown, read-only and annotated fields of `value`, at any depth. Their paths start with `prefix`. */
export function walkSchema(value: unknown, root: InputSchema, visitor: Visitor, prefix: Path = []): void {
  /** Returns the variants of `schemas` that allow this type, or an empty list if none of those has fields to check. */
  function variantsFor(schemas: InputSchema[], type: "object" | "array"): InputSchema[] {
    const all = schemas.flatMap((schema) => variantsOf(schema, root));
    const variants = all.filter((variant) => allowsType(variant, type));
    return variants.some(hasFieldsToCompare) ? variants : [];
  }

  function visitObject(object: Record<string, unknown>, shape: ObjectShape, path: Path): void {
    if (!shape.variants.length) return;
    const narrowed = shape.variants.length > 1 ? shapeOf(matchingVariants(object, shape.variants)) : shape;
    const { variants, writableNames, readOnlyNames, isStrict } = narrowed;

    for (const [name, value] of Object.entries(object)) {
      const field = { path: [...path, name], name, value, parent: object };
      const schemas = variants.map((variant) => fieldSchema(variant, name)).filter((schema) => schema !== undefined);
      const holds = schemas.find((schema) => schema.holds)?.holds;
      if (holds) {
        visitor.onAnnotated?.(field, holds);
      } else if (visitor.onReadOnly && readOnlyNames.includes(name)) {
        visitor.onReadOnly(field, hasMostOf(object, readOnlyNames));
      } else if (schemas.length) {
        visit(value, schemas, field.path);
      } else if (!isStrict) {
        visitor.onUnknown?.(field, writableNames);
      }
    }
  }

  function visitList(list: unknown[], variants: InputSchema[], path: Path): void {
    // A list that is too long is rejected anyway, so its entries need not be examined.
    if (variants.every(({ maxItems = Infinity }) => list.length > maxItems)) return;
    const schemasAt = (index: number): InputSchema[] =>
      variants.map(({ prefixItems, items }) => prefixItems?.[index] ?? (items || {}));
    // Unless the list is a tuple, all of its entries have the same shape, so that is worked out only once.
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
