// `infoagg config export` and `infoagg config apply`. The file format is handled in ../config-file.ts.
import { Command } from "commander";
import type { Configuration, ConfigurationChange } from "@/server/api/configuration/document";
import { terminalSafeJson } from "@/server/content/escape";
import { applyConfigFile, ConfigFile, toYaml, withSecretReferences } from "../config-file";
import { EXIT } from "../exit";
import { readInputText, writeOutput } from "../files";
import { clientFor, type RemoteFlags, remoteCommand } from "../remote/command";
import { counted, print, printJson, printNote } from "../terminal";
import { withOutputFlag } from "./export";

type ApplyFlags = RemoteFlags & { dryRun?: boolean; check?: boolean; prune?: boolean };

const CHANGE_SIGNS = { create: "+", update: "~", delete: "-" };

function formatValue(value: unknown): string {
  return value == null ? "none" : JSON.stringify(value);
}

function printChange({ action, kind, name, fields }: ConfigurationChange): void {
  const deletesItems = action === "delete" && kind === "provider";
  print(`${CHANGE_SIGNS[action]} ${kind} ${name}${deletesItems ? ", with its items" : ""}`);
  for (const { field, from, to } of fields) {
    const before = formatValue(from);
    const after = formatValue(to);
    // The app masks secrets, so a secret that changed looks the same before and after.
    print(before === after ? `    ${field}: a new secret` : `    ${field}: ${before} → ${after}`);
  }
}

function exportCommand(): Command {
  return withOutputFlag(remoteCommand("export", { jsonHelp: "write JSON instead of YAML" }))
    .description("write dashboards, folders, providers, displays and mappings as YAML")
    .action(async (flags: RemoteFlags & { output?: string }) => {
      const configuration = await clientFor(flags).get<Configuration>("/config");
      const { content, variables } = withSecretReferences(configuration);
      const text = flags.json ? `${terminalSafeJson(JSON.stringify(content))}\n` : toYaml(content);
      await writeOutput([Buffer.from(text)], flags.output);
      if (variables.length) printNote(`Secrets are left out. To apply this elsewhere, set ${variables.join(", ")}.`);
    });
}

async function apply(path: string, flags: ApplyFlags): Promise<void> {
  const client = clientFor(flags);
  const dryRun = flags.dryRun || flags.check;
  const file = new ConfigFile(path === "-" ? "standard input" : path, await readInputText(path), process.env);
  const changes = await applyConfigFile(client, file, { dryRun, prune: flags.prune });

  if (flags.json) {
    changes.forEach(printJson);
  } else if (changes.length) {
    changes.forEach(printChange);
    print(`${dryRun ? "Would make" : "Made"} ${counted(changes.length, "change")}.`);
  } else {
    print("Nothing to change.");
  }

  const unset = [...new Set(file.unsetVariables.values())];
  if (unset.length) printNote(`These variables are not set, so their stored secrets are kept: ${unset.join(", ")}.`);
  if (flags.check && changes.length) process.exitCode = EXIT.differs.code;
}

function applyCommand(): Command {
  return remoteCommand("apply")
    .description("make the app match a configuration file; if the file has an error, nothing is changed")
    .argument("<file>", "the file, or - for standard input")
    .option("--dry-run", "show the changes without making them")
    .option("--check", `like --dry-run, but exit with code ${EXIT.differs.code} if there is anything to change`)
    .option("--prune", "in each section that the file has, delete what is not listed, including providers' items")
    .action(apply);
}

export function configCommand(): Command {
  return new Command("config")
    .description("export or apply the whole setup as one file")
    .addCommand(exportCommand())
    .addCommand(applyCommand());
}
