// What all commands that talk to a running app share: their common flags, and turning the names that a user types into
// the ids that the API takes.
import { Command } from "commander";
import { AppError } from "@/server/model/errors";
import { EXIT } from "../exit";
import { printNote } from "../terminal";
import { Client } from "./client";

export type RemoteFlags = { server?: string; json?: boolean };

type NamedKind = "provider" | "display" | "folder" | "dashboard";

function exitOnOutputError(error: NodeJS.ErrnoException): never {
  // EPIPE means that the program reading the output, such as `head`, has all it wants. That is not a failure.
  if (error.code === "EPIPE") process.exit(0);
  printNote(`The output cannot be written: ${error.message}`);
  process.exit(EXIT.failed.code);
}

/** Creates a command that talks to a running app, with `--server` and `--json`. An empty `jsonHelp` omits `--json`. */
export function remoteCommand(name: string, { jsonHelp = "print JSON, with one object on each line" } = {}): Command {
  const command = new Command(name).optionsGroup("Common options:");
  command.option("--server <url>", "the app's URL (default: INFOAGG_SERVER, or else where infoagg serve listens)");
  if (jsonHelp) command.option("--json", jsonHelp);
  command.hook("preAction", () => {
    process.stdout.on("error", exitOnOutputError);
  });
  return command.optionsGroup("Options:");
}

export function clientFor({ server }: RemoteFlags): Client {
  return Client.from(server, process.env);
}

/**
 * Returns the id for a name or id that the user typed. Digits are taken as an id without asking the app, so they also
 * work with a token that may not read. A name is matched exactly or, failing that, without regard to case.
 */
export async function resolveId(client: Client, kind: NamedKind, nameOrId: string): Promise<number> {
  if (/^\d+$/.test(nameOrId)) return Number(nameOrId);
  const all = await client.list<{ id: number; name: string }>(`/${kind}s`).catch((error) => {
    if (error.code !== "forbidden") throw error;
    throw new AppError("forbidden", `This token is not allowed to look up names. Give the ${kind}'s id.`);
  });

  let matches = all.filter(({ name }) => name === nameOrId);
  if (!matches.length) matches = all.filter(({ name }) => name.toLowerCase() === nameOrId.toLowerCase());
  if (!matches[0]) throw new AppError("not-found", `There is no ${kind} "${nameOrId}".`);
  if (matches.length === 1) return matches[0].id;
  const ids = matches.map(({ id }) => id).join(", ");
  throw new AppError("invalid", `Several ${kind}s are named "${nameOrId}". Give one of their ids: ${ids}.`);
}

/** Like `resolveId`, for a flag that may be absent. */
export async function resolveOptionalId(
  client: Client,
  kind: NamedKind,
  nameOrId?: string,
): Promise<number | undefined> {
  return nameOrId === undefined ? undefined : resolveId(client, kind, nameOrId);
}
