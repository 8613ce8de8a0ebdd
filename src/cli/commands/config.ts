import { Command } from "commander";
import type { Change, Configuration } from "@/server/api/configuration/document";
import { inertJson } from "@/server/content/escape";
import { applyFile } from "../config/apply";
import { ConfigFile } from "../config/read";
import { asYaml, withReferences } from "../config/write";
import { EXIT } from "../exit";
import { readInput, writeOutput } from "../files";
import { connect, type Remote, remoteCommand } from "../remote/command";
import { counted, note, print, printJson } from "../terminal";
import { withOutput } from "./export";

const SIGNS = { create: "+", update: "~", delete: "-" };

function printChange({ action, kind, name, fields }: Change): void {
  print(`${SIGNS[action]} ${kind} ${name}${action === "delete" && kind === "provider" ? ", with its items" : ""}`);
  for (const { field, from, to } of fields) {
    const [before, after] = [from, to].map((value) => (value == null ? "none" : JSON.stringify(value)));
    print(`    ${field}: ${before === after ? "a new secret" : `${before} → ${after}`}`);
  }
}

function exportCommand(): Command {
  return withOutput(remoteCommand("export", { json: "write JSON in place of YAML" }))
    .description("write dashboards, folders, providers, displays and mappings as YAML")
    .action(async (options: Remote & { output?: string }) => {
      const { content, variables } = withReferences(await connect(options).get<Configuration>("/config"));
      const text = options.json ? `${inertJson(JSON.stringify(content))}\n` : asYaml(content);
      await writeOutput([Buffer.from(text)], options.output);
      if (variables.length) note(`Secrets are left out. To apply this elsewhere, set ${variables.join(", ")}.`);
    });
}

function applyCommand(): Command {
  return remoteCommand("apply")
    .description("make the app match such a file; a file with a fault changes nothing")
    .argument("<file>", "the file, or - for standard input")
    .option("--dry-run", "change nothing, and show the difference")
    .option("--check", `a dry run that exits with ${EXIT.differs.code} if there is a difference`)
    .option("--prune", "delete what the file's sections do not list, providers with their items")
    .action(async (path: string, options: Remote & { dryRun?: boolean; check?: boolean; prune?: boolean }) => {
      const [client, dryRun] = [connect(options), options.dryRun || options.check];
      const text = new TextDecoder().decode(await readInput(path));
      const file = new ConfigFile(path === "-" ? "standard input" : path, text, process.env);
      const changes = await applyFile(client, file, { dryRun, prune: options.prune });

      changes.forEach(options.json ? printJson : printChange);
      const count = counted(changes.length, "change");
      if (!options.json) print(changes.length ? `${dryRun ? "Would make" : "Made"} ${count}.` : "Nothing to change.");
      if (file.unset.size)
        note(`Not set, so the stored secrets stay: ${[...new Set(file.unset.values())].join(", ")}.`);
      if (options.check && changes.length) process.exitCode = EXIT.differs.code;
    });
}

export function configCommand(): Command {
  return new Command("config")
    .description("keep the whole setup in one file")
    .addCommand(exportCommand())
    .addCommand(applyCommand());
}
