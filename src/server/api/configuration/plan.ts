// The list of writes that applying a configuration needs. The files in sections/ add to it.
import { isDeepStrictEqual } from "node:util";
import type { Engine } from "../../engine";
import { AppError, type FieldErrors, invalid } from "../../model/errors";
import type { Configuration, ConfigurationChange, ListSection } from "./document";
import type { Referent } from "./matching";
import type { StoredSetup } from "./stored";

const MAX_CHANGES_IN_MESSAGE = 10;

/** What each section needs in order to plan its changes. */
export type PlanningContext = {
  engine: Engine;
  config: Configuration;
  stored: StoredSetup;
  plan: Plan;
  /** Returns whether the stored things that a section does not list are to be deleted. */
  shouldPrune(section: ListSection): boolean;
};

/** One write. A step without a `change` is not reported to the caller. */
type Step = { change?: ConfigurationChange; run(): Promise<unknown> };

function describeChange({ action, kind, name }: ConfigurationChange): string {
  return `${action} ${kind} ${name}`;
}

/** Returns the error for a plan that failed partway. It names the change that failed and the changes that were made. */
function partlyAppliedError(
  cause: AppError,
  { made, failed }: { made: ConfigurationChange[]; failed?: ConfigurationChange },
): AppError {
  const listed = made.slice(0, MAX_CHANGES_IN_MESSAGE).map(describeChange);
  if (made.length > listed.length) listed.push(`and ${made.length - listed.length} more`);
  const sentences = [
    failed ? `Applying stopped at "${describeChange(failed)}".` : "Applying stopped.",
    cause.message.trim().replace(/\.?$/, "."),
    `Changes made: ${listed.join("; ") || "none"}.`,
    "Apply it again to make the rest.",
  ];
  // `invalid` and `not-found` become `conflict`, because callers take those two to mean that nothing was written.
  const code = cause.code === "invalid" || cause.code === "not-found" ? "conflict" : cause.code;
  return new AppError(code, sentences.join(" "));
}

/** Collects the writes that are needed, and every error in the document. Nothing is written until `run` is called. */
export class Plan {
  readonly #errors: FieldErrors = {};
  readonly #steps: Step[] = [];
  /** The deletions, followed by the steps from `atEnd`. They run after all of `#steps`. */
  readonly #finalSteps: Step[] = [];

  get changes(): ConfigurationChange[] {
    return [...this.#steps, ...this.#finalSteps].flatMap(({ change }) => change ?? []);
  }

  /** Runs `work`. If it throws a validation error or a conflict, that is recorded for the entry at `path`. */
  async collectErrors(path: string, work: () => unknown): Promise<void> {
    try {
      await work();
    } catch (error) {
      if (!(error instanceof AppError) || !["invalid", "conflict"].includes(error.code)) throw error;
      for (const [field, cause] of Object.entries(error.fields ?? { "": error.message })) {
        const fullPath = ["config", path, field].filter(Boolean).join(".");
        this.#errors[fullPath] = cause;
      }
    }
  }

  /** Adds a step that creates something, and then sets `referent.id` so that later steps can use it. */
  create(kind: ConfigurationChange["kind"], referent: Referent, write: () => Promise<{ id: number }>): void {
    const run = async (): Promise<void> => {
      referent.id = (await write()).id;
    };
    this.#steps.push({ change: { action: "create", kind, name: referent.name, fields: [] }, run });
  }

  /** Adds a step that updates something, unless no field would change. */
  update(change: Omit<ConfigurationChange, "action">, run: Step["run"]): void {
    if (change.fields.length) this.#steps.push({ change: { action: "update", ...change }, run });
  }

  /**
   * Adds a step that deletes something. Deletions run after all creations and updates, and the one that was added last
   * runs first. So a mapping is deleted before its display, and a display before its dashboard.
   */
  delete(kind: ConfigurationChange["kind"], name: string, run: Step["run"]): void {
    this.#finalSteps.unshift({ change: { action: "delete", kind, name, fields: [] }, run });
  }

  /** Adds a step that runs after the deletions, and that is not reported as a change. */
  atEnd(run: Step["run"]): void {
    this.#finalSteps.push({ run });
  }

  throwIfInvalid(): void {
    if (Object.keys(this.#errors).length) throw invalid(this.#errors);
  }

  /** Runs the steps in order, and stops at the first failure. `toAppError` makes that failure fit to be shown. */
  async run(toAppError: (error: unknown) => AppError): Promise<void> {
    const made: ConfigurationChange[] = [];
    for (const { change, run } of [...this.#steps, ...this.#finalSteps]) {
      await run().catch((error) => {
        throw partlyAppliedError(toAppError(error), { made, failed: change });
      });
      if (change) made.push(change);
    }
  }
}

/** Lists the fields of `to` that have another value in `from`. Fields that only `from` has are ignored. */
export function changedFields(
  from: Record<string, unknown>,
  to: Record<string, unknown>,
): ConfigurationChange["fields"] {
  return Object.keys(to)
    .filter((field) => !isDeepStrictEqual(from[field], to[field]))
    .map((field) => ({ field, from: from[field], to: to[field] }));
}
