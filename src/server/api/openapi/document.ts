import { STATUS_CODES } from "node:http";
import { z } from "zod";
import { namedSchemas } from "../../model/views/building-blocks";
import { failureSchema } from "../../model/views/system";
import { WARNINGS_HEADER } from "../../model/warnings";
import { VERSION } from "../../paths";
import { accessOf, type Route } from "../route";
import { takesWarnings } from "../warnings/respond";

export const BASE = "/api/v1";
const JSON_TYPE = "application/json";

type Schema = z.core.JSONSchema.JSONSchema;
type Field = { name: string; required: boolean; schema: Schema };

/** Read as input, an object allows further fields, which a later release may add. */
const CONVERSION: z.core.ToJSONSchemaParams = {
  io: "input",
  unrepresentable: "any",
  override({ jsonSchema }): void {
    if (jsonSchema.maximum === Number.MAX_SAFE_INTEGER) delete jsonSchema.maximum;
    if (jsonSchema.format === "date-time") delete jsonSchema.pattern;
    delete jsonSchema.holds;
  },
};

const WARNINGS: Schema = {
  type: "array",
  items: { type: "string" },
  description: "Where the request probably does not do what was meant, a sentence each. Absent if there are none",
};

const WARNINGS_IN_HEADER = {
  [WARNINGS_HEADER]: { description: "Any warnings, as a JSON list of sentences", schema: { type: "string" } },
};

const address = (id: string): string => `#/components/schemas/${id}`;
const inline = ({ $schema: _dialect, $id: _address, ...schema }: Schema): Schema => schema;

function fieldsOf(input?: z.ZodType): Field[] {
  const { properties = {}, required = [] } = input ? z.toJSONSchema(input, CONVERSION) : {};
  return Object.entries(properties).flatMap(([name, property]) => {
    const { alias, ...schema } = property as Schema;
    const field = { name, required: required.includes(name), schema };
    if (typeof alias !== "string") return field;
    return [field, { name: alias, required: false, schema: { ...schema, description: `The same as ${name}` } }];
  });
}

function withWarningsField(schema: Schema): Schema {
  if (schema.anyOf) return { ...schema, anyOf: schema.anyOf.map(withWarningsField) };
  if (schema.oneOf) return { ...schema, oneOf: schema.oneOf.map(withWarningsField) };
  return { ...schema, properties: { ...schema.properties, warnings: WARNINGS } };
}

function contentOf(body: NonNullable<Route["output"]>): object {
  if (Array.isArray(body)) return Object.fromEntries(body.map((type) => [type, {}]));
  const id = namedSchemas.get(body)?.id;
  if (id) return { [JSON_TYPE]: { schema: { $ref: address(id) } } };
  const schema = inline(z.toJSONSchema(body, CONVERSION));
  return { [JSON_TYPE]: { schema: takesWarnings(body) ? withWarningsField(schema) : schema } };
}

function jsonBody(fields: Field[]): object | undefined {
  if (!fields.length) return undefined;
  const properties = Object.fromEntries(fields.map(({ name, schema }) => [name, schema]));
  const required = fields.flatMap((field) => (field.required ? field.name : []));
  return {
    required: required.length > 0,
    content: { [JSON_TYPE]: { schema: { type: "object", properties, required } } },
  };
}

/** `POST /providers/{id}/runs` is `postProvidersByIdRuns`. */
function operationId(method: string, path: string): string {
  const words = path.replaceAll("{", "by-").match(/[a-z]+/gi) ?? [];
  return method.toLowerCase() + words.map((word) => word.charAt(0).toUpperCase() + word.slice(1)).join("");
}

function operationOf(route: Route, path: string): object {
  const { method, summary, input, headers, takes, output, statuses = [output ? 200 : 204] } = route;
  const placeOf = ({ name }: Field): string => {
    if (path.includes(`{${name}}`)) return "path";
    return method === "GET" || takes ? "query" : "body";
  };
  const fields = [
    ...fieldsOf(input).map((field) => ({ ...field, in: placeOf(field) })),
    ...fieldsOf(headers).map((field) => ({ ...field, in: "header" })),
  ];
  const answers = statuses.map((status) => [
    status,
    {
      description: STATUS_CODES[status],
      headers: status !== 204 && takesWarnings(output) ? undefined : WARNINGS_IN_HEADER,
      content: output && status !== 204 ? contentOf(output) : undefined,
    },
  ]);
  return {
    operationId: operationId(method, path),
    summary,
    tags: [path.split(/[/.]/)[1]],
    security: [{ token: [accessOf(route, method)] }],
    parameters: fields
      .filter((field) => field.in !== "body")
      .map((field) => ({ ...field, description: field.schema.description })),
    requestBody: takes
      ? { required: true, content: contentOf(takes) }
      : jsonBody(fields.filter((field) => field.in === "body")),
    responses: { ...Object.fromEntries(answers), default: { $ref: "#/components/responses/Failure" } },
  };
}

/** Describes those of `routes` that scripts get, from the schemas that check their input. */
export function openApiDocument(routes: Route[]): object {
  const paths: Record<string, Record<string, object>> = {};
  for (const route of routes.filter(({ path }) => path.startsWith(`${BASE}/`))) {
    const path = route.path.slice(BASE.length);
    paths[path] = { ...paths[path], [route.method.toLowerCase()]: operationOf(route, path) };
  }
  const schemas: Record<string, Schema> = z.toJSONSchema(namedSchemas, { ...CONVERSION, uri: address }).schemas;
  for (const result of new Set([failureSchema, ...routes.map(({ output }) => output)])) {
    const id = takesWarnings(result) && namedSchemas.get(result as z.ZodType)?.id;
    if (id && schemas[id]) schemas[id] = withWarningsField(schemas[id]);
  }
  return {
    openapi: "3.1.0",
    info: {
      title: "InformationAggregator",
      version: VERSION,
      description: "A later release may add routes, fields and events. Ignore those that you do not know.",
      license: { name: "MIT", identifier: "MIT" },
    },
    servers: [{ url: BASE }],
    paths,
    components: {
      schemas: Object.fromEntries(Object.entries(schemas).map(([id, schema]) => [id, inline(schema)])),
      responses: { Failure: { description: "A failure, with its cause", content: contentOf(failureSchema) } },
      securitySchemes: {
        token: {
          type: "http",
          scheme: "bearer",
          description: "An API token. Each operation names the scope that it needs; the scope all covers every one.",
        },
      },
    },
  };
}
