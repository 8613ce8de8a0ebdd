// Generates the OpenAPI document from the routes' schemas, and serves it.
import { STATUS_CODES } from "node:http";
import { z } from "zod";
import { namedSchemas } from "../model/views/building-blocks";
import { failureSchema } from "../model/views/system";
import { WARNINGS_HEADER } from "../model/warnings";
import { VERSION } from "../paths";
import { accessOf, isRestRoute, REST_BASE, type Route } from "./route";
import { canHoldWarnings } from "./warnings/respond";

type JsonSchema = z.core.JSONSchema.JSONSchema;
type InputField = { name: string; required: boolean; schema: JsonSchema };

const JSON_TYPE = "application/json";

const CONVERSION_OPTIONS: z.core.ToJSONSchemaParams = {
  // Responses are converted as input too, so that their objects allow extra fields, which a later release may add.
  io: "input",
  unrepresentable: "any",
  // Removes what would only clutter the document: the maximum that zod adds to every integer, the pattern that it adds
  // to every timestamp, and our own annotation `holds`.
  override({ jsonSchema }): void {
    if (jsonSchema.maximum === Number.MAX_SAFE_INTEGER) delete jsonSchema.maximum;
    if (jsonSchema.format === "date-time") delete jsonSchema.pattern;
    delete jsonSchema.holds;
  },
};

const WARNINGS_FIELD: JsonSchema = {
  type: "array",
  items: { type: "string" },
  description: "One sentence for each way in which the request probably does not do what was meant. Absent if none",
};

const WARNINGS_IN_HEADER = {
  [WARNINGS_HEADER]: { description: "Any warnings, as a JSON list of sentences", schema: { type: "string" } },
};

function componentRef(name: string): string {
  return `#/components/schemas/${name}`;
}

/**
 * Removes `$schema` and `$id`, which belong only in a standalone schema, so that it can be embedded in the document.
 */
function embedded({ $schema: _dialect, $id: _id, ...schema }: JsonSchema): JsonSchema {
  return schema;
}

/** Lists the top-level fields of an object schema. A field with an alias is listed under both of its names. */
function fieldsOf(input?: z.ZodType): InputField[] {
  const { properties = {}, required = [] } = input ? z.toJSONSchema(input, CONVERSION_OPTIONS) : {};
  return Object.entries(properties).flatMap(([name, property]) => {
    const { alias, ...schema } = property as JsonSchema;
    const field = { name, required: required.includes(name), schema };
    if (typeof alias !== "string") return field;
    return [field, { name: alias, required: false, schema: { ...schema, description: `Another name for ${name}` } }];
  });
}

function withWarningsField(schema: JsonSchema): JsonSchema {
  if (schema.anyOf) return { ...schema, anyOf: schema.anyOf.map(withWarningsField) };
  if (schema.oneOf) return { ...schema, oneOf: schema.oneOf.map(withWarningsField) };
  return { ...schema, properties: { ...schema.properties, warnings: WARNINGS_FIELD } };
}

/** Returns OpenAPI's `content` object for a body, which is given as a schema of JSON or as a list of media types. */
function describeContent(body: z.ZodType | string[]): object {
  if (Array.isArray(body)) return Object.fromEntries(body.map((type) => [type, {}]));
  const name = namedSchemas.get(body)?.id;
  if (name) return { [JSON_TYPE]: { schema: { $ref: componentRef(name) } } };
  const schema = embedded(z.toJSONSchema(body, CONVERSION_OPTIONS));
  return { [JSON_TYPE]: { schema: canHoldWarnings(body) ? withWarningsField(schema) : schema } };
}

function describeJsonBody(fields: InputField[]): object | undefined {
  if (!fields.length) return undefined;
  const properties = Object.fromEntries(fields.map(({ name, schema }) => [name, schema]));
  const required = fields.filter((field) => field.required).map((field) => field.name);
  return {
    required: required.length > 0,
    content: { [JSON_TYPE]: { schema: { type: "object", properties, required } } },
  };
}

function describeResponses({ output, statuses = [output ? 200 : 204] }: Route): object {
  const successes = statuses.map((status) => {
    const body = status === 204 ? undefined : output;
    const response = {
      description: STATUS_CODES[status],
      headers: canHoldWarnings(body) ? undefined : WARNINGS_IN_HEADER,
      content: body && describeContent(body),
    };
    return [status, response];
  });
  return { ...Object.fromEntries(successes), default: { $ref: "#/components/responses/Failure" } };
}

/** Names an operation. For example, `POST /providers/{id}/runs` becomes `postProvidersByIdRuns`. */
function operationId(method: string, path: string): string {
  const words = path.replaceAll("{", "by-").match(/[a-z]+/gi) ?? [];
  const capitalised = words.map((word) => word.charAt(0).toUpperCase() + word.slice(1));
  return method.toLowerCase() + capitalised.join("");
}

function describeOperation(route: Route, path: string): object {
  const { method, summary, input, headers, uploadTypes } = route;
  const locationOf = ({ name }: InputField): string => {
    if (path.includes(`{${name}}`)) return "path";
    return method === "GET" || uploadTypes ? "query" : "body";
  };
  const fields = [
    ...fieldsOf(input).map((field) => ({ ...field, in: locationOf(field) })),
    ...fieldsOf(headers).map((field) => ({ ...field, in: "header" })),
  ];
  const parameters = fields.filter((field) => field.in !== "body");
  const bodyFields = fields.filter((field) => field.in === "body");

  return {
    operationId: operationId(method, path),
    summary,
    // Operations are grouped by the first word of their path.
    tags: [path.split(/[/.]/)[1]],
    security: [{ token: [accessOf(route, method)] }],
    parameters: parameters.map((field) => ({ ...field, description: field.schema.description })),
    requestBody: uploadTypes ? { required: true, content: describeContent(uploadTypes) } : describeJsonBody(bodyFields),
    responses: describeResponses(route),
  };
}

/**
 * Converts every named schema to JSON Schema. One that is the whole body of some response also gets the field
 * `warnings`, if `canHoldWarnings` allows that.
 */
function describeNamedSchemas(routes: Route[]): Record<string, JsonSchema> {
  const converted = z.toJSONSchema(namedSchemas, { ...CONVERSION_OPTIONS, uri: componentRef });
  const schemas: Record<string, JsonSchema> = converted.schemas;
  const responseBodies = new Set([failureSchema, ...routes.map(({ output }) => output)]);
  for (const body of responseBodies) {
    if (!canHoldWarnings(body)) continue;
    const name = namedSchemas.get(body as z.ZodType)?.id;
    if (name && schemas[name]) schemas[name] = withWarningsField(schemas[name]);
  }
  return Object.fromEntries(Object.entries(schemas).map(([name, schema]) => [name, embedded(schema)]));
}

/** Returns the OpenAPI document for those of `routes` that are under /api/v1. */
function openApiDocument(routes: Route[]): object {
  const paths: Record<string, Record<string, object>> = {};
  for (const route of routes.filter(isRestRoute)) {
    const path = route.path.slice(REST_BASE.length);
    paths[path] = { ...paths[path], [route.method.toLowerCase()]: describeOperation(route, path) };
  }
  return {
    openapi: "3.1.0",
    info: {
      title: "InformationAggregator",
      version: VERSION,
      description: "A later release may add routes, fields and events. Ignore any that you do not know.",
      license: { name: "MIT", identifier: "MIT" },
    },
    servers: [{ url: REST_BASE }],
    paths,
    components: {
      schemas: describeNamedSchemas(routes),
      responses: {
        Failure: { description: "The request failed, and the body says why", content: describeContent(failureSchema) },
      },
      securitySchemes: {
        token: {
          type: "http",
          scheme: "bearer",
          description:
            "An API token. Each operation names the scope that it needs. The scope all allows every operation.",
        },
      },
    },
  };
}

/** Returns the route that serves the OpenAPI document, which describes `routes` and this route itself. */
export function openApiRoute(routes: Route[]): Route {
  let document: object | undefined;
  const route: Route = {
    method: "GET",
    path: `${REST_BASE}/openapi.json`,
    summary: "Get this description of the API",
    output: z.record(z.string(), z.unknown()),
    async handle(): Promise<Response> {
      document ??= openApiDocument([...routes, route]);
      return Response.json(document);
    },
  };
  return route;
}
