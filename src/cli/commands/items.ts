// The commands that count and read items: `infoagg status`, `infoagg search` and `infoagg follow`.
import { type Command, Option } from "commander";
import { headline, type Item } from "@/core";
import type { Status } from "@/server/model/views";
import { parsePositiveInteger } from "../arguments";
import type { Client, QueryParameters } from "../remote/client";
import { clientFor, type RemoteFlags, remoteCommand, resolveId, resolveOptionalId } from "../remote/command";
import { followItems } from "../remote/follow";
import { counted, formatLocalTime, printNote, printResult } from "../terminal";

/** Each flag holds a name or an id. */
export type ItemFilterFlags = { provider?: string; folder?: string; display?: string };

type SearchFlags = RemoteFlags & ItemFilterFlags & { limit: number; all?: boolean; bodies?: boolean };

const BODIES_HELP = "include each item's text and html in the JSON";

/** Adds the query argument and the flags that select items. `search` and `export items` both have them. */
export function withItemFilter(command: Command): Command {
  return command
    .argument("[query...]", "a search in the query language; put -- before a word that starts with -")
    .option("--provider <provider>", "only the items of this provider")
    .option("--folder <folder>", "only the items of the providers in this folder")
    .option("--display <display>", "only the items that are mapped to this display");
}

/** Converts the argument and the flags of `withItemFilter` into the API's query parameters. */
export async function itemFilterQuery(
  client: Client,
  words: string[],
  flags: ItemFilterFlags,
): Promise<QueryParameters> {
  return {
    provider: await resolveOptionalId(client, "provider", flags.provider),
    folder: await resolveOptionalId(client, "folder", flags.folder),
    display: await resolveOptionalId(client, "display", flags.display),
    q: words.join(" ") || undefined,
  };
}

function printItem(flags: RemoteFlags, item: Item): void {
  const parts = [formatLocalTime(item.date), item.provider.name, headline(item), item.url];
  printResult(flags, item, parts.filter(Boolean).join("  "));
}

export function statusCommand(): Command {
  return remoteCommand("status")
    .description("count items, providers, runs and deliveries")
    .action(async (flags: RemoteFlags) => {
      const status = await clientFor(flags).get<Status>("/status");
      const { items, providers, runs, deliveries } = status;
      const work = `Runs: ${runs.running} running, ${runs.queued} queued. Deliveries: ${deliveries.pending} pending.`;
      printResult(flags, status, `${counted(items, "item")} from ${counted(providers, "provider")}. ${work}`);
    });
}

export function searchCommand(): Command {
  return withItemFilter(remoteCommand("search"))
    .description("search items, or list the newest")
    .option("--limit <count>", "the maximum number of items", parsePositiveInteger, 50)
    .addOption(new Option("--all", "print every match, with no limit").conflicts("limit"))
    .option("--bodies", BODIES_HELP)
    .addHelpText("after", "\nExample:\n  infoagg search 'tag:ci -passed after:2026-01-31' --json")
    .action(async (words: string[], flags: SearchFlags) => {
      const client = clientFor(flags);
      const query = { ...(await itemFilterQuery(client, words, flags)), bodies: flags.bodies };
      const limit = flags.all ? undefined : flags.limit;
      let foundAny = false;
      for await (const item of client.paginate<Item>("/items", query, limit)) {
        printItem(flags, item);
        foundAny = true;
      }
      if (!foundAny && !flags.json) printNote("No items were found.");
    });
}

export function followCommand(): Command {
  return remoteCommand("follow")
    .description("print new items as they arrive, and resume if the connection drops")
    .argument("[display...]", "the names or ids of the displays to follow (default: all items)")
    .option("--limit <count>", "exit after this many items", parsePositiveInteger)
    .option("--bodies", BODIES_HELP)
    .action(async (displays: string[], flags: RemoteFlags & { limit?: number; bodies?: boolean }) => {
      const client = clientFor(flags);
      const displayIds = await Promise.all(displays.map((nameOrId) => resolveId(client, "display", nameOrId)));
      let count = 0;
      for await (const item of followItems(client, { display: displayIds, bodies: Boolean(flags.bodies) })) {
        printItem(flags, item);
        count++;
        if (count === flags.limit) return;
      }
    });
}
