// Describes each part of the public surface as text with one fact on each line, so that a diff shows exactly what
// changed.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript";

const BOUNDS = "format const default minimum maximum minLength maxLength minItems maxItems writeOnly".split(" ");

/** Describes a JSON Schema. Titles and descriptions are left out, since they are allowed to change. */
export function schemaLines(path, schema, mark = "") {
  const variants = schema.anyOf ?? schema.oneOf ?? [];
  const facts = [
    schema.$ref?.split("/").at(-1) ?? [schema.type ?? (variants.length ? "one of" : "any")].flat().join("|"),
    schema.enum?.join("|"),
    ...BOUNDS.map((bound) => bound in schema && `${bound}=${JSON.stringify(schema[bound])}`),
  ];
  const { items, additionalProperties: values, properties = {}, required = [] } = schema;
  return [
    `${path}${mark}: ${facts.filter(Boolean).join(" ")}`,
    ...variants.flatMap((variant, index) => schemaLines(`${path}|${index}`, variant)),
    ...(items ? schemaLines(`${path}[]`, items) : []),
    ...(values ? schemaLines(`${path}.*`, values) : []),
    ...Object.entries(properties).flatMap(([name, child]) =>
      schemaLines(`${path}.${name}`, child, required.includes(name) ? "" : "?"),
    ),
  ];
}

function contentLines(path, content = { nothing: {} }) {
  return Object.entries(content).flatMap(([type, { schema }]) =>
    schema ? schemaLines(path, schema) : `${path}: ${type}`,
  );
}

export function apiLines({ paths, components }) {
  const operations = Object.entries(paths).flatMap(([path, methods]) =>
    Object.entries(methods).flatMap(([method, { security, parameters, requestBody, responses }]) => {
      const name = `${method.toUpperCase()} ${path}`;
      const { default: _failure, ...successes } = responses;
      return [
        `${name} scope: ${security[0].token}`,
        ...parameters.flatMap((each) =>
          schemaLines(`${name} ${each.in}.${each.name}`, each.schema, each.required ? "" : "?"),
        ),
        ...(requestBody ? contentLines(`${name} body`, requestBody.content) : []),
        ...Object.entries(successes).flatMap(([status, { content }]) => contentLines(`${name} ${status}`, content)),
      ];
    }),
  );
  return [...operations, ...Object.entries(components.schemas).flatMap(([name, schema]) => schemaLines(name, schema))];
}

export function commandLines(command, parent = "") {
  const name = `${parent} ${command.name()}`.trim();
  const args = command.registeredArguments.map(
    ({ required, variadic }) => `${required ? "<>" : "[]"}${variadic ? "..." : ""}`,
  );
  const flags = command.options
    .filter(({ hidden }) => !hidden)
    .map(({ short, long, required, mandatory, argChoices, defaultValue }) => [
      ...[name, short, long, required && "<>", mandatory && "required", argChoices?.join("|")],
      defaultValue !== undefined && `default=${JSON.stringify(defaultValue)}`,
    ]);
  return [
    ...[[name, ...args], ...flags].map((words) => words.filter(Boolean).join(" ")),
    ...command.commands.flatMap((child) => commandLines(child, name)),
  ];
}

/** Lists the names that index.d.ts exports, followed by their declarations and all those that they refer to. */
export function declarationLines(folder) {
  const printer = ts.createPrinter({ removeComments: true });
  const declarations = new Map();
  const exported = [];
  for (const name of readdirSync(folder).filter((file) => file.endsWith(".d.ts"))) {
    const file = ts.createSourceFile(name, readFileSync(join(folder, name), "utf8"), ts.ScriptTarget.Latest);
    for (const statement of file.statements) {
      if (name === "index.d.ts") exported.push(...statement.exportClause.elements.map((element) => element.name.text));
      const declared = (statement.declarationList?.declarations[0] ?? statement).name?.text;
      const text = printer.printNode(ts.EmitHint.Unspecified, statement, file);
      if (declared) declarations.set(declared, [...(declarations.get(declared) ?? []), text]);
    }
  }
  const reached = new Set(exported);
  for (const name of reached)
    for (const word of declarations
      .get(name)
      ?.join()
      .match(/\b[A-Z]\w+/g) ?? [])
      if (declarations.has(word)) reached.add(word);
  return [
    ...exported.sort().map((name) => `export ${name}`),
    ...[...reached].sort().flatMap((name) => declarations.get(name) ?? []),
  ];
}
