import { setTimeout as sleep } from "node:timers/promises";
import { Command, Option } from "commander";
import type { Run } from "@/core";
import { AppError } from "@/server/model/errors";
import type { Folder, Provider } from "@/server/model/views";
import { wholeNumber } from "../arguments";
import { Progress } from "../progress";
import type { Client } from "../remote/client";
import { connect, type Remote, remoteCommand } from "../remote/command";
import { idOf } from "../remote/find";
import { type SettingFlags, settingsFor, withSettingFlags } from "../remote/settings";
import { counted, localTime, printList, report } from "../terminal";

const POLL_MS = 200;

type NewProvider = { name?: string; folder?: string; schedule?: string; timezone?: string; paused?: boolean };

function listCommand(): Command {
  return remoteCommand("list")
    .description("list providers, with their health")
    .action(async (options: Remote) => {
      printList(options, await connect(options).list<Provider>("/providers"), {
        ID: ({ id }) => id,
        NAME: ({ name }) => name,
        PLUGIN: ({ plugin }) => plugin,
        HEALTH: ({ health }) => health,
        SCHEDULE: ({ schedule }) => schedule,
        "NEXT RUN": ({ nextRunAt }) => nextRunAt && localTime(nextRunAt),
        ERROR: ({ lastError }) => lastError,
      });
    });
}

/** Puts the provider in the folder, which is made only once the provider is known to be sound. */
async function addInFolder(client: Client, fields: object, folder: string): Promise<Provider> {
  const folderId = await idOf(client, "folder", folder).catch((error) => {
    if (error.code !== "not-found") throw error;
  });
  if (!folder.trim()) throw new AppError("invalid", "--folder must not be empty.");
  const provider = await client.send<Provider>("POST", "/providers", { ...fields, folderId });
  if (folderId) return provider;
  const made = await client.send<Folder>("POST", "/folders", { name: folder });
  return client.send("PATCH", `/providers/${provider.id}`, { folderId: made.id });
}

function addCommand(): Command {
  return withSettingFlags(remoteCommand("add"))
    .description("add a provider; one with a schedule runs at once")
    .argument("<plugin>", "a provider plugin's id, such as feed or manual")
    .option("--name <name>", "its name (default: what its source calls itself)")
    .option("--folder <folder>", "its folder, which is made if there is none of that name")
    .option("--schedule <schedule>", "an interval such as 15m, or five-field cron (default: the plugin's)")
    .addOption(new Option("--on-demand", "give it no schedule").conflicts("schedule"))
    .option("--timezone <zone>", "the zone that cron is read in")
    .option("--timeout <seconds>", "a run's time limit (default: 60)", wholeNumber)
    .option("--paused", "add it paused")
    .addHelpText("after", "\nExample:\n  infoagg provider add feed --set url=https://example.com/feed --schedule 1h")
    .action(
      async (
        plugin: string,
        options: Remote & SettingFlags & NewProvider & { onDemand?: boolean; timeout?: number },
      ) => {
        const client = connect(options);
        const { name, folder, timezone, paused, timeout: timeoutSeconds } = options;
        const [config, schedule] = [
          await settingsFor(client, plugin, options),
          options.onDemand ? null : options.schedule,
        ];
        const fields = { plugin, name, config, schedule, timezone, timeoutSeconds, paused };
        const provider = await (folder === undefined
          ? client.send<Provider>("POST", "/providers", fields)
          : addInFolder(client, fields, folder));
        const address = provider.receiveUrl ? ` It receives at ${provider.receiveUrl}` : "";
        report(options, provider, `Added provider ${provider.id}, ${provider.name}.${address}`);
      },
    );
}

async function finished(client: Client, started: Run): Promise<Run> {
  using progress = new Progress();
  let run = started;
  while (!run.finishedAt) {
    progress.show(`${run.provider.name}: ${run.message ?? run.status}`, run.percent);
    await sleep(POLL_MS);
    run = await client.get(`/runs/${run.id}`);
  }
  return run;
}

async function runOne(given: string, options: Remote & { wait: boolean }): Promise<void> {
  const client = connect(options);
  const started = await client.send<Run>("POST", `/providers/${await idOf(client, "provider", given)}/runs`);
  const { name } = started.provider;
  if (!options.wait) return report(options, started, `Run ${started.id} of ${name} is ${started.status}.`);
  const run = await finished(client, started);
  const skipped = run.skipped ? `, and skipped ${run.skipped}` : "";
  if (run.status === "succeeded" || options.json)
    report(options, run, `${name} stored ${counted(run.stored, "new item")}${skipped}.`);
  if (run.status !== "succeeded")
    throw new Error(`${name} ${run.status === "failed" ? "failed" : "was cancelled"}. ${run.error ?? ""}`.trim());
}

function runCommand(): Command {
  return remoteCommand("run")
    .description("run a provider now, and wait for the run to end")
    .argument("[provider]", "its name or id")
    .option("--no-wait", "only queue the run")
    .option("--all", "queue a run of every unpaused provider, without waiting")
    .action(async (given: string | undefined, options: Remote & { wait: boolean; all?: boolean }) => {
      if ((given === undefined) === !options.all) throw new AppError("invalid", "Name one provider, or give --all.");
      if (given !== undefined) return runOne(given, options);
      const result = await connect(options).send<{ queued: number }>("POST", "/runs");
      report(options, result, `Queued ${counted(result.queued, "run")}.`);
    });
}

function pauseCommand(name: string, paused: boolean): Command {
  return remoteCommand(name)
    .description(paused ? "keep a provider from running by itself" : "let a paused provider run again")
    .argument("<provider>", "its name or id")
    .action(async (given: string, options: Remote) => {
      const client = connect(options);
      const provider = await client.send<Provider>("PATCH", `/providers/${await idOf(client, "provider", given)}`, {
        paused,
      });
      report(options, provider, `${paused ? "Paused" : "Resumed"} ${provider.name}.`);
    });
}

function deleteCommand(): Command {
  return remoteCommand("delete")
    .description("move a provider to the trash, with its items and mappings")
    .argument("<provider>", "its name or id")
    .action(async (given: string, options: Remote) => {
      const client = connect(options);
      const provider = await client.get<Provider>(`/providers/${await idOf(client, "provider", given)}`);
      await client.send("DELETE", `/providers/${provider.id}`);
      report(options, provider, `Moved ${provider.name} and its items to the trash.`);
    });
}

export function providerCommand(): Command {
  return new Command("provider")
    .description("add, list and run providers")
    .addCommand(listCommand())
    .addCommand(addCommand())
    .addCommand(runCommand())
    .addCommand(pauseCommand("pause", true))
    .addCommand(pauseCommand("resume", false))
    .addCommand(deleteCommand());
}
