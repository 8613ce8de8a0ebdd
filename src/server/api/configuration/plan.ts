import { isDeepStrictEqual } from "node:util";
import { AppError, type FieldErrors, invalid } from "../../model/errors";
import type { Change } from "./document";
import type { Pairing } from "./pair";

/** Something that entries can refer to. A new one gets its id when it is made. */
export type Target = { id?: number; name: string };

type Step = { change?: Change; run(): Promise<unknown> };

const CHANGES_NAMED = 10;

function cutShort({ code, message }: AppError, { made, failed }: { made: Change[]; failed?: Change }): AppError {
  const describe = ({ action, kind, name }: Change): string => `${action} ${kind} ${name}`;
  const named = made.slice(0, CHANGES_NAMED).map(describe);
  if (made.length > named.length) named.push(`and ${made.length - named.length} more`);
  return new AppError(
    // The configuration was found sound, and a caller takes these two to mean that nothing was written.
    code === "invalid" || code === "not-found" ? "conflict" : code,
    [
      `Applying stopped${failed ? ` at "${describe(failed)}"` : ""}. ${message.trim().replace(/\.?$/, ".")}`,
      `Changes made: ${named.join("; ") || "none"}. Apply it again to make the rest.`,
    ].join(" "),
  );
}

/** Gathers what applying would do, and every fault on the way. Nothing is written until all is known to be sound. */
export class Plan {
  readonly #problems: FieldErrors = {};
  readonly #steps: Step[] = [];
  readonly #closingSteps: Step[] = [];

  get changes(): Change[] {
    return [...this.#steps, ...this.#closingSteps].flatMap(({ change }) => change ?? []);
  }

  /** Notes what `work` refuses, as faults of the entry at `path`. */
  async check(path: string, work: () => unknown): Promise<void> {
    try {
      await work();
    } catch (error) {
      if (!(error instanceof AppError) || !["invalid", "conflict"].includes(error.code)) throw error;
      for (const [field, cause] of Object.entries(error.fields ?? { "": error.message }))
        this.#problems[["config", path, field].filter(Boolean).join(".")] = cause;
    }
  }

  create(kind: Change["kind"], target: Target, make: () => Promise<{ id: number }>): void {
    const run = async (): Promise<void> => {
      target.id = (await make()).id;
    };
    this.#steps.push({ change: { action: "create", kind, name: target.name, fields: [] }, run });
  }

  update(change: Omit<Change, "action">, run: Step["run"]): void {
    if (change.fields.length) this.#steps.push({ change: { action: "update", ...change }, run });
  }

  /** Deletions come last, and in reverse, so that nothing goes while something else still names it. */
  delete(kind: Change["kind"], name: string, run: Step["run"]): void {
    this.#closingSteps.unshift({ change: { action: "delete", kind, name, fields: [] }, run });
  }

  atEnd(run: Step["run"]): void {
    this.#closingSteps.push({ run });
  }

  throwProblems(): void {
    if (Object.keys(this.#problems).length) throw invalid(this.#problems);
  }

  /** `explain` makes any error one that can be shown. */
  async run(explain: (error: unknown) => AppError): Promise<void> {
    const made: Change[] = [];
    for (const { change, run } of [...this.#steps, ...this.#closingSteps]) {
      await run().catch((error) => Promise.reject(cutShort(explain(error), { made, failed: change })));
      if (change) made.push(change);
    }
  }
}

export function differences(from: Record<string, unknown>, to: Record<string, unknown>): Change["fields"] {
  return Object.keys(to).flatMap((field) =>
    isDeepStrictEqual(from[field], to[field]) ? [] : { field, from: from[field], to: to[field] },
  );
}

/** The things of one kind as they will be, for entries to refer to: those listed, then those that stay unlisted. */
export class Directory {
  readonly #listed = new Map<string, Target[]>();
  readonly #ofEntry = new Map<object, Target>();
  readonly #byId = new Map<number | null, Target>();
  readonly #staying: Target[];

  constructor(
    private readonly kind: Change["kind"],
    { pairs, unlisted }: Pairing<{ name: string; ref?: string }, Required<Target>>,
    stays: (thing: Required<Target>) => boolean,
  ) {
    for (const { entry, stored } of pairs) {
      const [target, key] = [{ id: stored?.id, name: entry.name }, entry.ref ?? entry.name];
      this.#listed.set(key, [...(this.#listed.get(key) ?? []), target]);
      this.#ofEntry.set(entry, target);
      if (stored) this.#byId.set(stored.id, target);
    }
    for (const thing of unlisted) this.#byId.set(thing.id, thing);
    this.#staying = unlisted.filter(stays);
  }

  of(entry: { name: string }): Target {
    return this.#ofEntry.get(entry) as Target;
  }

  withId(id: number | null): Target | undefined {
    return this.#byId.get(id);
  }

  find(name: string): Target {
    const { kind } = this;
    const [target, other] = this.#listed.get(name) ?? this.#staying.filter((thing) => thing.name === name);
    if (!target) throw invalid({ [kind]: `there is no ${kind} "${name}". List it under ${kind}s` });
    if (other) throw invalid({ [kind]: `several ${kind}s are named "${name}". List each with a ref, and use that` });
    return target;
  }
}
