import type { z } from "zod";
import type { Json } from "@/core";

/** With every field required, at any depth. Two types that differ in an optional field are assignable to each other. */
type Whole<T> = [Json] extends [T] ? T : T extends object ? { [Key in keyof T]-?: Whole<T[Key]> } : T;

type Mutual<A, B> = [A, B] extends [B, A] ? unknown : never;

type IfEqual<A, B> = Mutual<A, B> & Mutual<Whole<A>, Whole<B>>;

/** Has the compiler hold a schema equal to `View`. `satisfies` allows a field too many, or an optional one too few. */
export function exactly<View>(): <Schema extends z.ZodType<View>>(
  schema: Schema & IfEqual<z.output<Schema>, View>,
) => Schema {
  return (schema) => schema;
}
