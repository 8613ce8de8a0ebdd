// `infoagg plugin` and its subcommands. `list`, `show`, `register` and `unregister` talk to a running app. `new` and
// `try` are for plugin authors, and work on local files without an app.
import { relative } from "node:path";
import { Command, Option } from "commander";
import type { SettingsSchema } from "@/server/model/manifest";
import type { Plugin } from "@/server/model/views";
import { parseJsonObject, parsePositiveInteger } from "../arguments";
import { TEMPLATE_KINDS, type TemplateKind, writeNewPlugin } from "../new-plugin";
import { clientFor, type RemoteFlags, remoteCommand } from "../remote/command";
import { acceptedTypes, fetchPlugin } from "../remote/plugin-settings";
import { print, printJson, printList, printResult, printTable } from "../terminal";
import type { Trial, TrialEvent } from "../try-plugin";

const MAX_STATE_LENGTH_SHOWN = 500;

function describeState({ error, registered, changed }: Plugin): string {
  if (error) return "broken";
  if (!registered) return "unregistered";
  return changed ? "registered, changed" : "registered";
}

function listCommand(): Command {
  return remoteCommand("list")
    .description("list the app's plugins")
    .action(async (flags: RemoteFlags) => {
      printList(flags, await clientFor(flags).list<Plugin>("/plugins"), {
        ID: ({ id }) => id,
        KIND: ({ kind }) => kind,
        STATE: describeState,
        DESCRIPTION: (plugin) => plugin.error ?? (plugin.kind && plugin.description),
      });
    });
}

function printSettings({ properties = {}, required = [] }: SettingsSchema): void {
  printTable(Object.entries(properties), {
    SETTING: ([name]) => name,
    TAKES: ([, schema]) => (schema.writeOnly ? "secret" : (schema.enum ?? acceptedTypes(schema)).join("|")),
    DEFAULT: ([name, schema]) => JSON.stringify(schema.default) ?? (required.includes(name) ? "(required)" : ""),
    MEANING: ([, { title, description }]) => [title, description].filter(Boolean).join(". "),
  });
}

function showCommand(): Command {
  return remoteCommand("show")
    .description("show a plugin's manifest and its settings")
    .argument("<plugin>", "the plugin's id")
    .action(async (id: string, flags: RemoteFlags) => {
      const plugin = await fetchPlugin(clientFor(flags), id);
      if (flags.json) return printJson(plugin);
      if (!plugin.kind) return print(`${plugin.name} does not load. ${plugin.error}`);
      const origin = plugin.builtIn ? "built in" : `by ${plugin.publisher ?? "an unnamed publisher"}`;
      print(`${plugin.name} ${plugin.version}, a ${plugin.kind} plugin, ${origin}; ${describeState(plugin)}.`);
      print(plugin.error ?? plugin.description);
      if (!Object.keys(plugin.configSchema.properties ?? {}).length) return print("It has no settings.");
      print("");
      printSettings(plugin.configSchema);
    });
}

function registrationCommand(name: string, method: "PUT" | "DELETE"): Command {
  return remoteCommand(name)
    .argument("<plugin>", "the plugin's id")
    .action(async (id: string, flags: RemoteFlags) => {
      const plugin = await clientFor(flags).send<Plugin>(method, `/plugins/${encodeURIComponent(id)}/registration`);
      printResult(flags, plugin, `${plugin.name} is ${describeState(plugin)}.`);
    });
}

function newCommand(): Command {
  return new Command("new")
    .description("create a small working plugin to start from")
    .argument("<name>", "the plugin's id, which is also the name of its file")
    .addOption(new Option("--kind <kind>", "the kind of plugin").choices(TEMPLATE_KINDS).default("scheduled"))
    .action((name: string, { kind }: { kind: TemplateKind }) => {
      const files = writeNewPlugin(name, kind).map((file) => relative(process.cwd(), file));
      print(`Wrote ${files.join(" and ")}. Try it with: infoagg plugin try ${files[0]}`);
    });
}

function joinPresent(parts: (string | false | null | undefined)[]): string {
  return parts.filter(Boolean).join("  ");
}

/** Formats an event of `plugin try` as one line, which starts with a label in a column of eight characters. */
function formatTrialEvent(event: TrialEvent): string {
  switch (event.type) {
    case "manifest": {
      const { manifest } = event;
      const kind = manifest.kind === "provider" ? `${manifest.mode} provider` : "display";
      return `plugin  ${manifest.name} ${manifest.version}, a ${kind}`;
    }
    case "item": {
      const { title, excerpt, url, data } = event.item;
      return joinPresent(["item  ", title ?? excerpt, url, data !== undefined && JSON.stringify(data)]);
    }
    case "status": {
      const { percent, message, parts = [] } = event.status;
      const partStates = parts.map(({ name, state }) => `${name}: ${state}`);
      return joinPresent(["status", percent !== undefined && `${Math.round(percent)}%`, message, ...partStates]);
    }
    case "log":
      return `${event.level.padEnd(8)}${event.message}`;
    case "response":
      return `answer  ${event.status} ${event.body}`;
    case "done": {
      const state = JSON.stringify(event.state).slice(0, MAX_STATE_LENGTH_SHOWN);
      return `done    items: ${event.items}, skipped: ${event.skipped}, state: ${state}`;
    }
  }
}

function tryCommand(): Command {
  return new Command("try")
    .description("run a plugin once, without the app, and print its items, status and errors")
    .argument("<file>", "a plugin file or package folder")
    .option("--config <json>", "the plugin's settings", parseJsonObject, {})
    .option("--state <json>", "the saved state to start from", parseJsonObject, {})
    .option("--body <text>", "the body to POST to a plugin that receives requests", "")
    .option(
      "--timeout <seconds>",
      "the time limit (default: 60), or how long a listener runs (default: 5)",
      parsePositiveInteger,
    )
    .option("--json", "print JSON, with one object on each line")
    .action(async (file: string, { json, ...flags }: Omit<Trial, "file"> & { json?: boolean }) => {
      const { tryPlugin } = await import("../try-plugin");
      await tryPlugin({ file, ...flags }, (event) => (json ? printJson(event) : print(formatTrialEvent(event))));
    });
}

export function pluginCommand(): Command {
  return new Command("plugin")
    .description("list, register, write and try plugins")
    .addCommand(listCommand())
    .addCommand(showCommand())
    .addCommand(registrationCommand("register", "PUT").description("allow a plugin in the app's plugins folder to run"))
    .addCommand(registrationCommand("unregister", "DELETE").description("stop a plugin; its items are kept"))
    .addCommand(newCommand())
    .addCommand(tryCommand());
}
