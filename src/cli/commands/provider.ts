// `infoagg provider` and its subcommands.
import { setTimeout as sleep } from "node:timers/promises";
import { Command, Option } from "commander";
import type { Run } from "@/core";
import { AppError } from "@/server/model/errors";
import type { Folder, Provider } from "@/server/model/views";
import { parsePositiveInteger } from "../arguments";
import type { Client } from "../remote/client";
import { clientFor, type RemoteFlags, remoteCommand, resolveId } from "../remote/command";
import { type SettingFlags, settingsFromFlags, withSettingFlags } from "../remote/plugin-settings";
import { counted, formatLocalTime, ProgressLine, printList, printResult } from "../terminal";

const POLL_INTERVAL_MS = 200;
const PROVIDER_HELP = "the provider's name or id";

type AddFlags = RemoteFlags &
  SettingFlags & {
    name?: string;
    folder?: string;
    schedule?: string;
    onDemand?: boolean;
    timezone?: string;
    timeout?: number;
    paused?: boolean;
  };

type RunFlags = RemoteFlags & { wait: boolean; all?: boolean };

function listCommand(): Command {
  return remoteCommand("list")
    .description("list providers and their health")
    .action(async (flags: RemoteFlags) => {
      printList(flags, await clientFor(flags).list<Provider>("/providers"), {
        ID: ({ id }) => id,
        NAME: ({ name }) => name,
        PLUGIN: ({ plugin }) => plugin,
        HEALTH: ({ health }) => health,
        SCHEDULE: ({ schedule }) => schedule,
        "NEXT RUN": ({ nextRunAt }) => nextRunAt && formatLocalTime(nextRunAt),
        ERROR: ({ lastError }) => lastError,
      });
    });
}

/**
 * Adds a provider in a folder. If the folder does not exist, it is created only after the app has accepted the
 * provider, so that an invalid provider does not leave an empty folder behind.
 */
async function addInFolder(client: Client, fields: object, folder: string): Promise<Provider> {
  const folderId = await resolveId(client, "folder", folder).catch((error) => {
    if (error.code !== "not-found") throw error;
  });
  if (!folder.trim()) throw new AppError("invalid", "--folder must not be empty.");
  const provider = await client.send<Provider>("POST", "/providers", { ...fields, folderId });
  if (folderId) return provider;
  const newFolder = await client.send<Folder>("POST", "/folders", { name: folder });
  return client.send("PATCH", `/providers/${provider.id}`, { folderId: newFolder.id });
}

async function addProvider(plugin: string, flags: AddFlags): Promise<void> {
  const client = clientFor(flags);
  const fields = {
    plugin,
    name: flags.name,
    config: await settingsFromFlags(client, plugin, flags),
    schedule: flags.onDemand ? null : flags.schedule,
    timezone: flags.timezone,
    timeoutSeconds: flags.timeout,
    paused: flags.paused,
  };
  const provider =
    flags.folder === undefined
      ? await client.send<Provider>("POST", "/providers", fields)
      : await addInFolder(client, fields, flags.folder);
  const receiveNote = provider.receiveUrl ? ` It receives at ${provider.receiveUrl}` : "";
  printResult(flags, provider, `Added provider ${provider.id}, ${provider.name}.${receiveNote}`);
}

function addCommand(): Command {
  return withSettingFlags(remoteCommand("add"))
    .description("add a provider; if it has a schedule, its first run starts at once")
    .argument("<plugin>", "a provider plugin's id, such as feed or manual")
    .option("--name <name>", "the provider's name (default: taken from its source, such as a feed's title)")
    .option("--folder <folder>", "the folder to put it in, which is created if it does not exist")
    .option("--schedule <schedule>", "an interval such as 15m, or five-field cron (default: the plugin's)")
    .addOption(new Option("--on-demand", "give it no schedule, so it runs only when asked").conflicts("schedule"))
    .option("--timezone <zone>", "the time zone of a cron schedule")
    .option("--timeout <seconds>", "the time limit of each run (default: 60)", parsePositiveInteger)
    .option("--paused", "add the provider as paused")
    .addHelpText("after", "\nExample:\n  infoagg provider add feed --set url=https://example.com/feed --schedule 1h")
    .action(addProvider);
}

/** Polls a run and shows its progress. Returns the run once it has ended. */
async function waitForRun(client: Client, started: Run): Promise<Run> {
  using progress = new ProgressLine();
  let run = started;
  while (!run.finishedAt) {
    progress.show(`${run.provider.name}: ${run.message ?? run.status}`, run.percent);
    await sleep(POLL_INTERVAL_MS);
    run = await client.get(`/runs/${run.id}`);
  }
  return run;
}

async function runProvider(nameOrId: string, flags: RunFlags): Promise<void> {
  const client = clientFor(flags);
  const id = await resolveId(client, "provider", nameOrId);
  const started = await client.send<Run>("POST", `/providers/${id}/runs`);
  const { name } = started.provider;
  if (!flags.wait) return printResult(flags, started, `Run ${started.id} of ${name} is ${started.status}.`);

  const run = await waitForRun(client, started);
  const skipped = run.skipped ? `, and skipped ${run.skipped}` : "";
  // With --json, the run is printed even if it failed, so that a script can inspect it.
  if (run.status === "succeeded" || flags.json)
    printResult(flags, run, `${name} stored ${counted(run.stored, "new item")}${skipped}.`);
  if (run.status === "succeeded") return;
  const outcome = run.status === "failed" ? "failed" : "was cancelled";
  throw new Error(`${name} ${outcome}. ${run.error ?? ""}`.trim());
}

function runCommand(): Command {
  return remoteCommand("run")
    .description("run a provider now, and wait for the run to end")
    .argument("[provider]", PROVIDER_HELP)
    .option("--no-wait", "queue the run, and do not wait for it")
    .option("--all", "queue a run of every provider that is not paused, and do not wait")
    .action(async (nameOrId: string | undefined, flags: RunFlags) => {
      const hasProvider = nameOrId !== undefined;
      if (hasProvider === Boolean(flags.all)) throw new AppError("invalid", "Name one provider, or give --all.");
      if (hasProvider) return runProvider(nameOrId, flags);
      const result = await clientFor(flags).send<{ queued: number }>("POST", "/runs");
      printResult(flags, result, `Queued ${counted(result.queued, "run")}.`);
    });
}

function setPausedCommand(name: string, paused: boolean): Command {
  return remoteCommand(name)
    .description(paused ? "stop a provider from running automatically" : "let a paused provider run again")
    .argument("<provider>", PROVIDER_HELP)
    .action(async (nameOrId: string, flags: RemoteFlags) => {
      const client = clientFor(flags);
      const id = await resolveId(client, "provider", nameOrId);
      const provider = await client.send<Provider>("PATCH", `/providers/${id}`, { paused });
      printResult(flags, provider, `${paused ? "Paused" : "Resumed"} ${provider.name}.`);
    });
}

function deleteCommand(): Command {
  return remoteCommand("delete")
    .description("move a provider to the trash, with its items and mappings")
    .argument("<provider>", PROVIDER_HELP)
    .action(async (nameOrId: string, flags: RemoteFlags) => {
      const client = clientFor(flags);
      const id = await resolveId(client, "provider", nameOrId);
      const provider = await client.get<Provider>(`/providers/${id}`);
      await client.send("DELETE", `/providers/${provider.id}`);
      printResult(flags, provider, `Moved ${provider.name} and its items to the trash.`);
    });
}

export function providerCommand(): Command {
  return new Command("provider")
    .description("add, list, run, pause and delete providers")
    .addCommand(listCommand())
    .addCommand(addCommand())
    .addCommand(runCommand())
    .addCommand(setPausedCommand("pause", true))
    .addCommand(setPausedCommand("resume", false))
    .addCommand(deleteCommand());
}
