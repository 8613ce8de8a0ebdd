// `infoagg trash` and its subcommands.
import { Command } from "commander";
import { headline, type Item } from "@/core";
import { notFound } from "@/server/model/errors";
import type { TrashEntry } from "@/server/model/views";
import { parsePositiveInteger } from "../arguments";
import { clientFor, type RemoteFlags, remoteCommand } from "../remote/command";
import { counted, formatLocalTime, printList, printResult } from "../terminal";

const ENTRY_HELP = "the entry's id, as shown by trash list";

function describeEntry({ kind, name, items }: TrashEntry): string {
  return kind === "provider" ? `${name} and its ${counted(items, "item")}` : `"${name}"`;
}

function listCommand(): Command {
  return remoteCommand("list")
    .description("list the entries in the trash, newest first")
    .action(async (flags: RemoteFlags) => {
      printList(flags, await clientFor(flags).list<TrashEntry>("/trash"), {
        ID: ({ id }) => id,
        KIND: ({ kind }) => kind,
        NAME: ({ name }) => name,
        ITEMS: ({ items }) => items,
        DELETED: ({ deletedAt }) => formatLocalTime(deletedAt),
      });
    });
}

function addCommand(): Command {
  return remoteCommand("add")
    .description("move an item to the trash")
    .argument("<item>", "the item's id, as shown by search --json", parsePositiveInteger)
    .action(async (id: number, flags: RemoteFlags) => {
      const client = clientFor(flags);
      const item = await client.get<Item>(`/items/${id}`);
      await client.send("DELETE", `/items/${id}`);
      printResult(flags, item, `Moved "${headline(item)}" to the trash.`);
    });
}

function restoreCommand(): Command {
  return remoteCommand("restore")
    .description("restore a provider or an item from the trash")
    .argument("<entry>", ENTRY_HELP, parsePositiveInteger)
    .action(async (id: number, flags: RemoteFlags) => {
      const entry = await clientFor(flags).send<TrashEntry>("POST", `/trash/${id}/restore`);
      printResult(flags, entry, `Restored ${describeEntry(entry)}.`);
    });
}

function deleteCommand(): Command {
  return remoteCommand("delete")
    .description("permanently delete one entry in the trash")
    .argument("<entry>", ENTRY_HELP, parsePositiveInteger)
    .action(async (id: number, flags: RemoteFlags) => {
      const client = clientFor(flags);
      const entries = await client.list<TrashEntry>("/trash");
      const entry = entries.find((candidate) => candidate.id === id);
      if (!entry) throw notFound("entry in the trash", id);
      await client.send("DELETE", `/trash/${id}`);
      printResult(flags, entry, `Deleted ${describeEntry(entry)} for good.`);
    });
}

function emptyCommand(): Command {
  return remoteCommand("empty")
    .description("permanently delete everything in the trash")
    .action(async (flags: RemoteFlags) => {
      await clientFor(flags).send("DELETE", "/trash");
      printResult(flags, {}, "The trash is empty.");
    });
}

export function trashCommand(): Command {
  return new Command("trash")
    .description("move items to the trash, and restore or permanently delete its entries")
    .addCommand(listCommand())
    .addCommand(addCommand())
    .addCommand(restoreCommand())
    .addCommand(deleteCommand())
    .addCommand(emptyCommand());
}
