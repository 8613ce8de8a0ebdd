// `infoagg export` and its subcommands. The app produces the file, and the command streams it to its destination.
import { Command, Option } from "commander";
import { AppError, messageOf } from "@/server/model/errors";
import { megabytes } from "@/server/model/limits";
import { writeOutput } from "../files";
import type { ResponseStream } from "../remote/client";
import { clientFor, type RemoteFlags, remoteCommand } from "../remote/command";
import { ProgressLine } from "../terminal";
import { type ItemFilterFlags, itemFilterQuery, withItemFilter } from "./items";

type ExportFlags = RemoteFlags & { output?: string; format?: string };

export function withOutputFlag(command: Command): Command {
  return command.option("-o, --output <file>", "the file to write (default: standard output)");
}

/** Creates a subcommand that exports rows, as CSV or JSON Lines. */
function rowsCommand(name: string): Command {
  const format = new Option(
    "--format <format>",
    "(default: jsonl if the file ends in .jsonl or .ndjson, otherwise csv)",
  )
    .choices(["csv", "jsonl"])
    .conflicts("json");
  return withOutputFlag(remoteCommand(name, { jsonHelp: "the same as --format jsonl" })).addOption(format);
}

function formatOf({ format, json, output = "" }: ExportFlags): string {
  if (format) return format;
  return json || /\.(jsonl|ndjson)$/i.test(output) ? "jsonl" : "csv";
}

async function saveExport(stream: ResponseStream, { output = "-" }: ExportFlags): Promise<void> {
  using progress = new ProgressLine();
  // A progress line would get mixed into the export if both were written to the terminal.
  const writesToTerminal = output === "-" && process.stdout.isTTY;
  async function* chunks(): AsyncGenerator<Uint8Array> {
    let bytes = 0;
    try {
      for await (const chunk of stream) {
        bytes += chunk.length;
        if (!writesToTerminal) progress.show(`Exporting: ${megabytes(bytes)}`);
        yield chunk;
      }
    } catch (error) {
      throw new AppError("internal", `The export stopped before it was complete: ${messageOf(error)}`);
    }
  }
  await writeOutput(chunks(), output);
}

function itemsCommand(): Command {
  return withItemFilter(rowsCommand("items"))
    .description("export all items, or those that match a search, including their full text")
    .action(async (words: string[], flags: ExportFlags & ItemFilterFlags) => {
      const client = clientFor(flags);
      const query = { ...(await itemFilterQuery(client, words, flags)), format: formatOf(flags) };
      await saveExport(await client.requestStream("GET", "/export/items", { query }), flags);
    });
}

function sqlCommand(): Command {
  return rowsCommand("sql")
    .description("export the result of a SELECT on the views items, providers and runs")
    .argument("<query>", "the SQL query")
    .action(async (query: string, flags: ExportFlags) => {
      const body = JSON.stringify({ query, format: formatOf(flags) });
      await saveExport(await clientFor(flags).requestStream("POST", "/export/sql", { body }), flags);
    });
}

function opmlCommand(): Command {
  return withOutputFlag(remoteCommand("opml", { jsonHelp: "" }))
    .description("export the feeds and their folders as OPML")
    .action(async (flags: ExportFlags) => {
      await saveExport(await clientFor(flags).requestStream("GET", "/opml"), flags);
    });
}

export function exportCommand(): Command {
  return new Command("export")
    .description("export items, the result of an SQL query, or feeds")
    .addCommand(itemsCommand())
    .addCommand(sqlCommand())
    .addCommand(opmlCommand());
}
