import { relative } from "node:path";
import { Command, Option } from "commander";
import { jsonObject, wholeNumber } from "../arguments";
import { installedPluginCommands } from "../plugin/installed";
import { newPlugin } from "../plugin/new";
import { TEMPLATE_KINDS, type TemplateKind } from "../plugin/templates";
import type { Trial, TrialEvent } from "../plugin/try";
import { print, printJson } from "../terminal";

function lineFor(event: TrialEvent): string {
  switch (event.type) {
    case "manifest": {
      const { manifest } = event;
      return `plugin  ${manifest.name} ${manifest.version}, a ${manifest.kind === "provider" ? `${manifest.mode} provider` : "display"}`;
    }
    case "item": {
      const { title, excerpt, url, data } = event.item;
      return ["item  ", title ?? excerpt, url, data !== undefined && JSON.stringify(data)].filter(Boolean).join("  ");
    }
    case "status": {
      const { percent, message, parts = [] } = event.status;
      return [
        "status",
        percent !== undefined && `${Math.round(percent)}%`,
        message,
        ...parts.map(({ name, state }) => `${name}: ${state}`),
      ]
        .filter(Boolean)
        .join("  ");
    }
    case "log":
      return `${event.level.padEnd(8)}${event.message}`;
    case "response":
      return `answer  ${event.status} ${event.body}`;
    case "done":
      return `done    items: ${event.items}, skipped: ${event.skipped}, state: ${JSON.stringify(event.state).slice(0, 500)}`;
  }
}

export function pluginCommand(): Command {
  const plugin = new Command("plugin").description("list, register, write and try plugins");
  for (const command of installedPluginCommands()) plugin.addCommand(command);

  plugin
    .command("new")
    .description("write a working plugin to start from")
    .argument("<name>", "its id, which names the file too")
    .addOption(new Option("--kind <kind>", "what it does").choices(TEMPLATE_KINDS).default("scheduled"))
    .action((name: string, { kind }: { kind: TemplateKind }) => {
      const files = newPlugin(name, kind).map((file) => relative(process.cwd(), file));
      print(`Wrote ${files.join(" and ")}. Try it with: infoagg plugin try ${files[0]}`);
    });

  plugin
    .command("try")
    .description("run a plugin once, with no server, and print its items, status and errors")
    .argument("<file>", "a plugin file or package folder")
    .option("--config <json>", "its settings", jsonObject, {})
    .option("--state <json>", "the state to start from", jsonObject, {})
    .option("--body <text>", "what to POST to a plugin that receives", "")
    .option("--timeout <seconds>", "the time limit (60), or how long a listener listens (5)", wholeNumber)
    .option("--json", "print one JSON object a line")
    .action(async (file: string, { json, ...options }: Omit<Trial, "file"> & { json?: boolean }) => {
      const { tryPlugin } = await import("../plugin/try");
      await tryPlugin({ file, ...options }, (event) => (json ? printJson(event) : print(lineFor(event))));
    });

  return plugin;
}
