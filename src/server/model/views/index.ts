// The views: the shapes in which the API shows things. Dates are ISO 8601 in UTC, and secrets are masked.
//
// A shape that /api/v1 takes or returns is written once, as a zod schema, which yields both its TypeScript type and its
// entry in the OpenAPI document. Responses are not parsed at run time: test/api/openapi.test.ts checks real ones
// against the document. A shape that the document does not describe needs no schema, and is a plain type.
//
// This file loads no schema, so any thread or process can import it at no cost. The API imports the schemas from the
// files beside it.
export type * from "./building-blocks";
export type * from "./displays";
export * from "./events";
export type * from "./imports";
export type * from "./items";
export type * from "./providers";
export type * from "./system";
