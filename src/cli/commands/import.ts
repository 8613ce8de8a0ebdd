import { Readable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { Command, Option } from "commander";
import type { Run } from "@/core";
import { AppError } from "@/server/model/errors";
import { LIMITS, megabytes } from "@/server/model/limits";
import type { ImportOptions, ImportPreview, ImportReport, OpmlReport, Page, Skipped } from "@/server/model/views";
import { wholeNumber } from "../arguments";
import { openInput } from "../files";
import { Progress } from "../progress";
import type { Call, Client } from "../remote/client";
import { connect, type Remote, remoteCommand } from "../remote/command";
import { idOf } from "../remote/find";
import { counted, note, report } from "../terminal";

const POLL_MS = 250;
const PROBLEMS_SHOWN = 20;

type Upload = { path: string; query: Call["query"]; file: string; maxBytes: number; providerId?: number };

/** Shows the import's run until `signal` ends it. A token that may only publish cannot read runs, and sees none. */
async function showRun(client: Client, { providerId }: Upload, progress: Progress, signal: AbortSignal): Promise<void> {
  progress.show("Importing");
  while (providerId && progress.isShown) {
    await sleep(POLL_MS, undefined, { signal });
    const [run] = (await client.get<Page<Run>>(`/providers/${providerId}/runs`, { limit: 1 })).results;
    if (run && !run.finishedAt && !signal.aborted)
      progress.show(`${run.message ?? "Importing"}: ${counted(run.stored, "new item")}`, run.percent);
  }
}

async function upload<Result>(client: Client, given: Upload): Promise<Result> {
  const { path, query, file, maxBytes } = given;
  const { stream, size } = await openInput(file);
  using progress = new Progress();
  const answered = new AbortController();
  let sent = 0;
  async function* chunks(): AsyncGenerator<Buffer> {
    for await (const chunk of stream) {
      if (!answered.signal.aborted) progress.show("Sending", size ? (100 * sent) / size : undefined);
      sent += chunk.length;
      yield chunk;
    }
    showRun(client, given, progress, answered.signal).catch(() => {});
  }
  const headers = { "content-length": size?.toString(), "content-type": "application/octet-stream" };
  const body = Readable.from(chunks(), { objectMode: false });
  try {
    return await client.call<Result>("POST", path, { query, headers, body });
  } catch (error) {
    // Only the app can tell whether a large file is an export, which has no limit.
    const isOverLimit = error instanceof AppError && error.message.startsWith("The request's body is larger");
    if (!isOverLimit) throw error;
    throw new AppError("too-large", `The file is larger than ${megabytes(maxBytes)}, which is the limit.`);
  } finally {
    answered.abort();
    stream.destroy();
  }
}

function noteSkipped({ skipped, problems }: Skipped): void {
  const shown = problems.slice(0, PROBLEMS_SHOWN);
  for (const { line, cause } of shown) note(`Skipped line ${line}. ${cause}`);
  if (skipped > shown.length) note(`Skipped ${skipped - shown.length} more.`);
}

/** The app's advice names its own options, which are flags here. */
function inFlags(error: unknown): unknown {
  if (!(error instanceof AppError)) return error;
  const flagOf = (option: string): string => `--${option.replace(/[A-Z]/, (letter) => `-${letter.toLowerCase()}`)}`;
  const options = Object.keys(error.fields ?? {}).filter((field) => /^[a-zA-Z]+$/.test(field) && field !== "id");
  const advice = options.length ? ` See ${options.map(flagOf).join(" and ")}.` : "";
  return new AppError(error.code, error.message.replace(/\.?$/, ".") + advice);
}

function outcomeOf(result: ImportReport | ImportPreview): string {
  if (!("stored" in result))
    return `would read ${result.columns.map(({ name, target }) => `${name} → ${target}`).join(", ")}`;
  const updated = result.updated ? ` and updated ${counted(result.updated, "item")}` : "";
  return `stored ${counted(result.stored, "new item")}${updated}`;
}

function itemsCommand(): Command {
  return remoteCommand("items")
    .description("import an export, or any CSV, JSON or JSON Lines file; importing it again adds nothing")
    .argument("<file>", "the file, or - for standard input")
    .requiredOption("--to <provider>", "the name or id of a provider in manual mode")
    .option("--dry-run", "store nothing, and tell how the file would be read")
    .option("--encoding <name>", "such as windows-1252, for a file that is not Unicode")
    .option("--separator <character>", "one character, or tab")
    .option("--header-line <line>", "the line with the columns' names", wholeNumber)
    .option("--date-column <name>", "the column with the items' dates")
    .addOption(new Option("--date-order <order>", "of day, month and year").choices(["dmy", "mdy", "ymd"]))
    .addOption(new Option("--decimal <mark>", "the decimal mark").choices(["point", "comma"]))
    .option("--timezone <zone>", "the zone of dates that name none (default: UTC)")
    .action(async (file: string, options: Remote & ImportOptions & { to: string; dryRun?: boolean }) => {
      const { server: _server, json, to, dryRun: preview, ...reading } = options;
      const client = connect(options);
      const providerId = await idOf(client, "provider", to);
      const result = await upload<ImportReport | ImportPreview>(client, {
        path: `/providers/${providerId}/import`,
        query: { ...reading, preview },
        file,
        maxBytes: LIMITS.importBytes,
        providerId,
      }).catch((error) => Promise.reject(inFlags(error)));
      if (!json) {
        result.notes.forEach(note);
        noteSkipped(result);
      }
      report(options, result, `Found ${counted(result.total, "row")}, and ${outcomeOf(result)}.`);
    });
}

function opmlCommand(): Command {
  return remoteCommand("opml")
    .description("add the feeds of an OPML file, in their folders")
    .argument("<file>", "the file, or - for standard input")
    .option("--paused", "add them paused")
    .option("--encoding <name>", "such as windows-1252, for a file that is not Unicode")
    .action(async (file: string, options: Remote & { paused?: boolean; encoding?: string }) => {
      const query = { paused: options.paused, encoding: options.encoding };
      const result = await upload<OpmlReport>(connect(options), {
        path: "/opml",
        query,
        file,
        maxBytes: LIMITS.opmlBytes,
      }).catch((error) => Promise.reject(inFlags(error)));
      if (!options.json) noteSkipped(result);
      const existing = result.existing ? `, beside ${result.existing} that you had` : "";
      report(options, result, `Added ${counted(result.created, "feed")}${existing}.`);
    });
}

export function importCommand(): Command {
  return new Command("import")
    .description("import items or feeds")
    .addCommand(itemsCommand())
    .addCommand(opmlCommand());
}
