// The fields and helpers from which the views' schemas are built.
import { z } from "zod";
import type { Json, JsonObject } from "@/core";

export const rowId = z.int().min(1);
export const count = z.int().min(0);
export const timestamp = z.iso.datetime();

/** The settings of a provider or a display. Only its plugin knows their shape. */
export const pluginSettings = z.record(z.string(), z.unknown(), "must be an object") as z.ZodType<
  JsonObject,
  JsonObject
>;

export const maskedSettings = pluginSettings.describe("The plugin's settings. A secret is shown as ********");

/** The schemas that the OpenAPI document lists under `components`, with their names there. */
export const namedSchemas = z.registry<{ id: string }>();

/**
 * Gives a schema its name in the OpenAPI document. Never change a name, because generated clients use it for a type.
 */
export function named<Schema extends z.ZodType>(id: string, schema: Schema): Schema {
  namedSchemas.add(schema, { id });
  return schema;
}

const pageCursorSchema = z.object({
  next: z.string().nullable().describe("The cursor of the next page, or null if this page is the last"),
});

export type Page<Result> = { results: Result[] } & z.output<typeof pageCursorSchema>;

/** Returns the schema of a page of a named schema's values. A page of `Item` is named `ItemPage`. */
export function pageSchemaOf(result: z.ZodType): z.ZodType {
  const name = `${namedSchemas.get(result)?.id}Page`;
  return named(name, z.object({ results: z.array(result), ...pageCursorSchema.shape }));
}

/** Makes every field required, at any depth. */
type DeepRequired<T> = [Json] extends [T] ? T : T extends object ? { [Key in keyof T]-?: DeepRequired<T[Key]> } : T;

/** Is `never` unless each of the two types is assignable to the other. */
type IfMutuallyAssignable<A, B> = [A, B] extends [B, A] ? unknown : never;

/**
 * Is `never` unless the two types are equal. They are compared a second time with all fields required, because two
 * types are still assignable to each other if one of them has an extra optional field.
 */
type IfEqual<A, B> = IfMutuallyAssignable<A, B> & IfMutuallyAssignable<DeepRequired<A>, DeepRequired<B>>;

/**
 * Makes the compiler check that a schema describes exactly `Type`, as in `exactly<Run>()(z.object({ ... }))`.
 *
 * This is for the shapes in src/core. Plugin authors compile against their hand-written declarations, which are part of
 * each release, so those types cannot be inferred from a schema. `satisfies` would not be enough here: it accepts a
 * schema that has an extra field, or that lacks an optional one.
 */
export function exactly<Type>(): <Schema extends z.ZodType<Type>>(
  schema: Schema & IfEqual<z.output<Schema>, Type>,
) => Schema {
  return (schema) => schema;
}
