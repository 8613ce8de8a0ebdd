import { Command, Option } from "commander";
import { AppError, messageOf } from "@/server/model/errors";
import { megabytes } from "@/server/model/limits";
import { writeOutput } from "../files";
import { Progress } from "../progress";
import type { Answer } from "../remote/client";
import { connect, type Remote, remoteCommand } from "../remote/command";
import { idsOf, type Scope } from "../remote/find";
import { withItemFilter } from "./items";

type Flags = Remote & { output?: string; format?: string };

export function withOutput(command: Command): Command {
  return command.option("-o, --output <file>", "where to write it (default: standard output)");
}

function tableCommand(name: string): Command {
  return withOutput(remoteCommand(name, { json: "the same as --format jsonl" })).addOption(
    new Option("--format <format>", "(default: jsonl for a file that is named so, else csv)")
      .choices(["csv", "jsonl"])
      .conflicts("json"),
  );
}

function formatOf({ format, json, output = "" }: Flags): string {
  return format ?? (json || /\.(jsonl|ndjson)$/i.test(output) ? "jsonl" : "csv");
}

async function save(answer: Answer, { output = "-" }: Flags): Promise<void> {
  using progress = new Progress();
  const sharesTerminal = output === "-" && process.stdout.isTTY;
  async function* chunks(): AsyncGenerator<Uint8Array> {
    let bytes = 0;
    try {
      for await (const chunk of answer) {
        bytes += chunk.length;
        if (!sharesTerminal) progress.show(`Exporting: ${megabytes(bytes)}`);
        yield chunk;
      }
    } catch (error) {
      throw new AppError("internal", `The export broke off before its end: ${messageOf(error)}`);
    }
  }
  await writeOutput(chunks(), output);
}

export function exportCommand(): Command {
  const items = withItemFilter(tableCommand("items"))
    .description("export all items, or a search, with their bodies")
    .action(async (words: string[], options: Flags & Scope) => {
      const client = connect(options);
      const query = { ...(await idsOf(client, options)), q: words.join(" ") || undefined, format: formatOf(options) };
      await save(await client.open("GET", "/export/items", { query }), options);
    });

  const sql = tableCommand("sql")
    .description("export the result of a SELECT over the views items, providers and runs")
    .argument("<query>", "the SQL")
    .action(async (query: string, options: Flags) => {
      const body = JSON.stringify({ query, format: formatOf(options) });
      await save(await connect(options).open("POST", "/export/sql", { body }), options);
    });

  const opml = withOutput(remoteCommand("opml", { json: "" }))
    .description("export the feeds and their folders as OPML")
    .action(async (options: Flags) => save(await connect(options).open("GET", "/opml"), options));

  return new Command("export")
    .description("export items, an SQL result or feeds")
    .addCommand(items)
    .addCommand(sql)
    .addCommand(opml);
}
