// The commands about the plugins of a running app.
import type { Command } from "commander";
import type { SettingsSchema } from "@/server/model/manifest";
import type { Plugin } from "@/server/model/views";
import { connect, type Remote, remoteCommand } from "../remote/command";
import { findPlugin, typesOf } from "../remote/settings";
import { print, printJson, printList, printTable, report } from "../terminal";

function stateOf({ error, registered, changed }: Plugin): string {
  if (error) return "broken";
  return registered ? `registered${changed ? ", changed" : ""}` : "unregistered";
}

function printSettings({ properties = {}, required = [] }: SettingsSchema): void {
  printTable(Object.entries(properties), {
    SETTING: ([name]) => name,
    TAKES: ([, schema]) => (schema.writeOnly ? "secret" : (schema.enum ?? typesOf(schema)).join("|")),
    DEFAULT: ([name, schema]) => JSON.stringify(schema.default) ?? (required.includes(name) ? "(required)" : ""),
    MEANING: ([, { title, description }]) => [title, description].filter(Boolean).join(". "),
  });
}

function registrationCommand(name: string, method: "PUT" | "DELETE"): Command {
  return remoteCommand(name)
    .argument("<plugin>", "its id")
    .action(async (id: string, options: Remote) => {
      const plugin = await connect(options).send<Plugin>(method, `/plugins/${encodeURIComponent(id)}/registration`);
      report(options, plugin, `${plugin.name} is ${stateOf(plugin)}.`);
    });
}

export function installedPluginCommands(): Command[] {
  const list = remoteCommand("list")
    .description("list the app's plugins")
    .action(async (options: Remote) => {
      printList(options, await connect(options).list<Plugin>("/plugins"), {
        ID: ({ id }) => id,
        KIND: ({ kind }) => kind,
        STATE: stateOf,
        DESCRIPTION: (plugin) => plugin.error ?? (plugin.kind && plugin.description),
      });
    });

  const show = remoteCommand("show")
    .description("show a plugin's manifest and its settings")
    .argument("<plugin>", "its id")
    .action(async (id: string, options: Remote) => {
      const plugin = await findPlugin(connect(options), id);
      if (options.json) return printJson(plugin);
      if (!plugin.kind) return print(`${plugin.name} does not load. ${plugin.error}`);
      const origin = plugin.builtIn ? "built in" : `by ${plugin.publisher ?? "an unnamed publisher"}`;
      print(`${plugin.name} ${plugin.version}, a ${plugin.kind} plugin, ${origin}; ${stateOf(plugin)}.`);
      print(plugin.error ?? plugin.description);
      if (!Object.keys(plugin.configSchema.properties ?? {}).length) return print("It has no settings.");
      print("");
      printSettings(plugin.configSchema);
    });

  return [
    list,
    show,
    registrationCommand("register", "PUT").description("let a plugin in the app's plugins folder run"),
    registrationCommand("unregister", "DELETE").description("stop a plugin, keeping its items"),
  ];
}
