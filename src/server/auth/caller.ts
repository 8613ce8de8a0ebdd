import { AppError } from "../model/errors";
import type { Scope } from "../model/scope";

/** Who sent a request. `providerId` is the one provider that a token for publishing may publish to. */
export type Caller =
  | { via: "login"; id: number; scope: "all" }
  | { via: "token"; id: number; scope: Scope; providerId: number | null }
  | { via: "environment"; scope: "all" };

/** Refuses a caller whose scope does not cover what is `needed`. Publishing to no provider yet would make one. */
export function checkScope(caller: Caller, needed: Scope, providerId?: number): void {
  if (caller.scope === "all") return;
  if (caller.scope === needed && (needed === "read" || caller.providerId === providerId)) return;
  const may = caller.scope === "read" ? "read" : `publish to provider ${caller.providerId}`;
  throw new AppError("forbidden", `This token may only ${may}. Make one with another scope in Settings.`);
}
