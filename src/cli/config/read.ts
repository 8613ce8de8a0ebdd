import { type Document, isMap, isNode, isScalar, isSeq, LineCounter, parseDocument } from "yaml";
import type { Json } from "@/core";
import { MASK } from "@/server/engine/plugins/secrets";
import { AppError, type FieldErrors, messageOf } from "@/server/model/errors";
import { isObject } from "@/server/model/json";

/** Faults that each have a line of their own. */
export class Faults extends AppError {
  constructor(readonly lines: string[]) {
    super("invalid", lines.join("; "));
  }
}

/** A configuration in YAML, or in JSON, which is YAML too. It knows where in the file each value stands. */
export class ConfigFile {
  /** With references replaced. An unset variable's is masked, which tells the app to keep the secret that it has. */
  readonly content: Json | undefined;
  /** The unset variables, by the paths that refer to them. */
  readonly unset = new Map<string, string>();
  readonly #lines = new LineCounter();
  readonly #document: Document;

  constructor(
    private readonly name: string,
    text: string,
    private readonly env: Record<string, string | undefined>,
  ) {
    this.#document = parseDocument(text, { lineCounter: this.#lines, prettyErrors: false, merge: true });
    // What follows the first fault of syntax mostly follows from it.
    const [fault] = [...this.#document.errors, ...this.#document.warnings];
    if (fault) throw new Faults([`${this.#place(fault.pos[0])}: ${fault.message}`]);
    try {
      this.content = this.#resolve(this.#document.toJS(), []);
    } catch (error) {
      throw error instanceof Faults ? error : new Faults([`${name}: ${messageOf(error)}`]);
    }
  }

  /** The app's refusal, by places in the file. */
  explain(fields: FieldErrors): Faults {
    return new Faults(
      Object.entries(fields).map(([field, cause]) => {
        const path = field.replace(/^config\.?/, "");
        const variable = this.unset.get(path);
        return this.#fault(
          path ? path.split(".") : [],
          variable ? `needs the variable ${variable}, which is not set` : cause,
        );
      }),
    );
  }

  #resolve(value: Json | undefined, path: string[]): Json | undefined {
    if (Array.isArray(value))
      return value.map((child, index) => this.#resolve(child, [...path, String(index)]) ?? null);
    if (!isObject(value)) return value;
    if (!("$env" in value))
      return Object.fromEntries(
        Object.entries(value).map(([key, child]) => [key, this.#resolve(child, [...path, key])]),
      );
    const { $env: variable, ...rest } = value;
    if (typeof variable !== "string" || !/^\w+$/.test(variable) || Object.keys(rest).length)
      throw new Faults([this.#fault(path, "must be a reference such as { $env: MAIL_PASSWORD }")]);
    if (path[2] !== "config")
      throw new Faults([this.#fault(path, "cannot be a variable: only a plugin's settings can")]);
    if (!this.env[variable]) this.unset.set(path.join("."), variable);
    return this.env[variable] || MASK;
  }

  #place(offset: number): string {
    const { line, col } = this.#lines.linePos(offset);
    return `${this.name}:${line || 1}:${col || 1}`;
  }

  /** Points at as much of the path as the file has. */
  #fault(path: string[], cause: string): string {
    let node: unknown = this.#document.contents;
    let offset = 0;
    for (const step of path) {
      const pair = isMap(node) ? node.items.find(({ key }) => isScalar(key) && String(key.value) === step) : undefined;
      node = isSeq(node) ? node.items[Number(step)] : pair?.value;
      const mark = pair?.key ?? node;
      if (isNode(mark)) offset = mark.range?.[0] ?? offset;
    }
    const field = (path.length > 2 ? path.slice(2) : path.slice(0, 1)).join(".");
    const subject = path.length === 2 ? `this entry of ${field}` : field || "the file";
    return `${this.#place(offset)}: ${subject}: ${cause}`;
  }
}
