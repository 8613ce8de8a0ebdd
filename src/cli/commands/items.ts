import type { Command } from "commander";
import { Option } from "commander";
import { headline, type Item } from "@/core";
import { wholeNumber } from "../arguments";
import { connect, type Remote, remoteCommand } from "../remote/command";
import { idOf, idsOf, type Scope } from "../remote/find";
import { followItems } from "../remote/follow";
import { localTime, note, report } from "../terminal";

function printItem(options: Remote, item: Item): void {
  report(
    options,
    item,
    [localTime(item.date), item.provider.name, headline(item), item.url].filter(Boolean).join("  "),
  );
}

export function withItemFilter(command: Command): Command {
  return command
    .argument("[query...]", "in the query language; put -- before a word that starts with -")
    .option("--provider <provider>", "only this provider's items")
    .option("--folder <folder>", "only this folder's items")
    .option("--display <display>", "only what is mapped to this display");
}

export function searchCommand(): Command {
  return withItemFilter(remoteCommand("search"))
    .description("search items, or list the newest")
    .option("--limit <count>", "how many at most", wholeNumber, 50)
    .addOption(new Option("--all", "with no limit").conflicts("limit"))
    .option("--bodies", "include text and html in the JSON")
    .addHelpText("after", "\nExample:\n  infoagg search 'tag:ci -passed after:2026-01-31' --json")
    .action(async (words: string[], options: Remote & Scope & { limit: number; all?: boolean; bodies?: boolean }) => {
      const client = connect(options);
      const query = { ...(await idsOf(client, options)), q: words.join(" ") || undefined, bodies: options.bodies };
      let found = false;
      for await (const item of client.each<Item>("/items", query, options.all ? undefined : options.limit)) {
        printItem(options, item);
        found = true;
      }
      if (!found && !options.json) note("No item was found.");
    });
}

export function followCommand(): Command {
  return remoteCommand("follow")
    .description("print new items as they arrive, resuming after a drop")
    .argument("[display...]", "names or ids (default: every item)")
    .option("--limit <count>", "end after so many", wholeNumber)
    .option("--bodies", "include text and html in the JSON")
    .action(async (displays: string[], options: Remote & { limit?: number; bodies?: boolean }) => {
      const client = connect(options);
      const display = await Promise.all(displays.map((given) => idOf(client, "display", given)));
      let count = 0;
      for await (const item of followItems(client, { display, bodies: Boolean(options.bodies) })) {
        printItem(options, item);
        if (++count === options.limit) return;
      }
    });
}
