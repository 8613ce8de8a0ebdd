// `infoagg import` and its subcommands. The command only uploads the file: the app parses it (src/server/files).
import { Readable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { Command, Option } from "commander";
import type { Run } from "@/core";
import { AppError } from "@/server/model/errors";
import { LIMITS, megabytes } from "@/server/model/limits";
import type { ImportOptions, ImportPreview, ImportReport, OpmlReport, Page, Skipped } from "@/server/model/views";
import { parsePositiveInteger } from "../arguments";
import { openInput } from "../files";
import type { Client, QueryParameters } from "../remote/client";
import { clientFor, type RemoteFlags, remoteCommand, resolveId } from "../remote/command";
import { counted, ProgressLine, printNote, printResult } from "../terminal";

const POLL_INTERVAL_MS = 250;
const MAX_PROBLEMS_SHOWN = 20;
const ENCODING_HELP = "the encoding of a file that is not Unicode, such as windows-1252";

type Upload = {
  /** The API path to send the file to. */
  path: string;
  query: QueryParameters;
  /** The local file, or `-` for standard input. */
  file: string;
  /** The app's size limit. It is only used in the error message, since the app enforces it. */
  maxBytes: number;
  /** The provider whose run shows the progress of the import. An OPML import has none. */
  providerId?: number;
};

/**
 * Polls the provider's latest run and shows its progress, until `signal` is aborted. With a token that may only
 * publish, the first poll fails and the line just keeps saying "Importing".
 */
async function showRunProgress(
  client: Client,
  providerId: number | undefined,
  progress: ProgressLine,
  signal: AbortSignal,
): Promise<void> {
  progress.show("Importing");
  if (!providerId || !progress.isOnTerminal) return;
  while (true) {
    await sleep(POLL_INTERVAL_MS, undefined, { signal });
    const { results } = await client.get<Page<Run>>(`/providers/${providerId}/runs`, { limit: 1 });
    const [run] = results;
    if (run && !run.finishedAt && !signal.aborted)
      progress.show(`${run.message ?? "Importing"}: ${counted(run.stored, "new item")}`, run.percent);
  }
}

async function uploadFile<Result>(
  client: Client,
  { path, query, file, maxBytes, providerId }: Upload,
): Promise<Result> {
  const { stream, size } = await openInput(file);
  using progress = new ProgressLine();
  const requestEnded = new AbortController();

  async function* chunks(): AsyncGenerator<Buffer> {
    let sentBytes = 0;
    for await (const chunk of stream) {
      if (!requestEnded.signal.aborted) progress.show("Sending", size ? (100 * sentBytes) / size : undefined);
      sentBytes += chunk.length;
      yield chunk;
    }
    // The whole file has been sent, so show the app's progress. Errors are ignored, because the polling always ends by
    // throwing, and must not fail the import.
    showRunProgress(client, providerId, progress, requestEnded.signal).catch(() => {});
  }

  const headers = { "content-length": size?.toString(), "content-type": "application/octet-stream" };
  const body = Readable.from(chunks(), { objectMode: false });
  try {
    return await client.requestJson<Result>("POST", path, { query, headers, body });
  } catch (error) {
    // The size cannot be checked before sending, because the limit does not apply to the app's own export files, and
    // only the app can recognise one. The app's message is about a request, so it is reworded to be about the file.
    const isOverLimit = error instanceof AppError && error.message.startsWith("The request's body is larger");
    if (!isOverLimit) throw error;
    throw new AppError("too-large", `The file is larger than ${megabytes(maxBytes)}, which is the limit.`);
  } finally {
    requestEnded.abort();
    stream.destroy();
  }
}

function printSkipped({ skipped, problems }: Skipped): void {
  const shown = problems.slice(0, MAX_PROBLEMS_SHOWN);
  for (const { line, cause } of shown) printNote(`Skipped line ${line}. ${cause}`);
  if (skipped > shown.length) printNote(`Skipped ${skipped - shown.length} more.`);
}

function flagForOption(option: string): string {
  return `--${option.replace(/[A-Z]/, (letter) => `-${letter.toLowerCase()}`)}`;
}

/**
 * Rethrows an error from the app with a pointer to the flags that it is about. The app names the API's options, so an
 * error about `dateOrder` gets the extra sentence "See --date-order."
 */
function rethrowWithFlags(error: unknown): never {
  if (!(error instanceof AppError)) throw error;
  const options = Object.keys(error.fields ?? {}).filter((field) => /^[a-zA-Z]+$/.test(field) && field !== "id");
  const advice = options.length ? ` See ${options.map(flagForOption).join(" and ")}.` : "";
  throw new AppError(error.code, error.message.replace(/\.?$/, ".") + advice);
}

function describeOutcome(result: ImportReport | ImportPreview): string {
  if (!("stored" in result)) {
    const columns = result.columns.map(({ name, target }) => `${name} → ${target}`);
    return `would read ${columns.join(", ")}`;
  }
  const updated = result.updated ? ` and updated ${counted(result.updated, "item")}` : "";
  return `stored ${counted(result.stored, "new item")}${updated}`;
}

function itemsCommand(): Command {
  return remoteCommand("items")
    .description("import an export, or any CSV, JSON or JSON Lines file; importing it again adds nothing")
    .argument("<file>", "the file, or - for standard input")
    .requiredOption("--to <provider>", "the name or id of a provider in manual mode")
    .option("--dry-run", "show how the file would be read, without storing anything")
    .option("--encoding <name>", ENCODING_HELP)
    .option("--separator <character>", 'the character between CSV cells, or the word "tab"')
    .option("--header-line <line>", "the number of the line that has the column names", parsePositiveInteger)
    .option("--date-column <name>", "the column that has the items' dates")
    .addOption(new Option("--date-order <order>", "the order of day, month and year").choices(["dmy", "mdy", "ymd"]))
    .addOption(new Option("--decimal <mark>", "the decimal mark in numbers").choices(["point", "comma"]))
    .option("--timezone <zone>", "the time zone of dates that do not state one (default: UTC)")
    .action(async (file: string, flags: RemoteFlags & ImportOptions & { to: string; dryRun?: boolean }) => {
      const { server: _server, json, to, dryRun, ...importOptions } = flags;
      const client = clientFor(flags);
      const providerId = await resolveId(client, "provider", to);
      const result = await uploadFile<ImportReport | ImportPreview>(client, {
        path: `/providers/${providerId}/import`,
        query: { ...importOptions, preview: dryRun },
        file,
        maxBytes: LIMITS.importBytes,
        providerId,
      }).catch(rethrowWithFlags);
      if (!json) {
        result.notes.forEach(printNote);
        printSkipped(result);
      }
      printResult(flags, result, `Found ${counted(result.total, "row")}, and ${describeOutcome(result)}.`);
    });
}

function opmlCommand(): Command {
  return remoteCommand("opml")
    .description("add the feeds of an OPML file, in their folders")
    .argument("<file>", "the file, or - for standard input")
    .option("--paused", "add the feeds as paused providers")
    .option("--encoding <name>", ENCODING_HELP)
    .action(async (file: string, flags: RemoteFlags & { paused?: boolean; encoding?: string }) => {
      const result = await uploadFile<OpmlReport>(clientFor(flags), {
        path: "/opml",
        query: { paused: flags.paused, encoding: flags.encoding },
        file,
        maxBytes: LIMITS.opmlBytes,
      }).catch(rethrowWithFlags);
      if (!flags.json) printSkipped(result);
      const existing = result.existing ? ` You already had ${result.existing} of the file's feeds.` : "";
      printResult(flags, result, `Added ${counted(result.created, "feed")}.${existing}`);
    });
}

export function importCommand(): Command {
  return new Command("import")
    .description("import items or feeds")
    .addCommand(itemsCommand())
    .addCommand(opmlCommand());
}
