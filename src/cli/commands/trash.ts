import { Command } from "commander";
import { headline, type Item } from "@/core";
import { notFound } from "@/server/model/errors";
import type { TrashEntry } from "@/server/model/views";
import { wholeNumber } from "../arguments";
import { connect, type Remote, remoteCommand } from "../remote/command";
import { counted, localTime, printList, report } from "../terminal";

const ENTRY = "its id, as trash list shows it";

function described({ kind, name, items }: TrashEntry): string {
  return kind === "provider" ? `${name} and its ${counted(items, "item")}` : `"${name}"`;
}

function listCommand(): Command {
  return remoteCommand("list")
    .description("list what can be restored, the newest first")
    .action(async (options: Remote) => {
      printList(options, await connect(options).list<TrashEntry>("/trash"), {
        ID: ({ id }) => id,
        KIND: ({ kind }) => kind,
        NAME: ({ name }) => name,
        ITEMS: ({ items }) => items,
        DELETED: ({ deletedAt }) => localTime(deletedAt),
      });
    });
}

function addCommand(): Command {
  return remoteCommand("add")
    .description("move an item to the trash")
    .argument("<item>", "its id, as search --json shows it", wholeNumber)
    .action(async (id: number, options: Remote) => {
      const client = connect(options);
      const item = await client.get<Item>(`/items/${id}`);
      await client.send("DELETE", `/items/${id}`);
      report(options, item, `Moved "${headline(item)}" to the trash.`);
    });
}

function restoreCommand(): Command {
  return remoteCommand("restore")
    .description("bring a provider or an item back")
    .argument("<entry>", ENTRY, wholeNumber)
    .action(async (id: number, options: Remote) => {
      const entry = await connect(options).send<TrashEntry>("POST", `/trash/${id}/restore`);
      report(options, entry, `Restored ${described(entry)}.`);
    });
}

function deleteCommand(): Command {
  return remoteCommand("delete")
    .description("delete something in the trash for good")
    .argument("<entry>", ENTRY, wholeNumber)
    .action(async (id: number, options: Remote) => {
      const client = connect(options);
      const entry = (await client.list<TrashEntry>("/trash")).find((candidate) => candidate.id === id);
      if (!entry) throw notFound("entry in the trash", id);
      await client.send("DELETE", `/trash/${id}`);
      report(options, entry, `Deleted ${described(entry)} for good.`);
    });
}

function emptyCommand(): Command {
  return remoteCommand("empty")
    .description("delete everything in the trash for good")
    .action(async (options: Remote) => {
      await connect(options).send("DELETE", "/trash");
      report(options, {}, "The trash is empty.");
    });
}

export function trashCommand(): Command {
  return new Command("trash")
    .description("delete items, and restore what was deleted")
    .addCommand(listCommand())
    .addCommand(addCommand())
    .addCommand(restoreCommand())
    .addCommand(deleteCommand())
    .addCommand(emptyCommand());
}
