import { Command } from "commander";
import type { Display, Folder, Mapping, Provider } from "@/server/model/views";
import type { Client } from "../remote/client";
import { connect, type Remote, remoteCommand } from "../remote/command";
import { idOf, optionalIdOf } from "../remote/find";
import { type SettingFlags, settingsFor, withSettingFlags } from "../remote/settings";
import { printList, report } from "../terminal";

/** Gives the function that tells what is mapped to a display. */
async function sourcesOf(client: Client): Promise<(display: Display) => string> {
  const [mappings, providers, folders] = await Promise.all([
    client.list<Mapping>("/mappings"),
    client.list<Provider>("/providers"),
    client.list<Folder>("/folders"),
  ]);
  function describe({ providerId, folderId, filter }: Mapping): string {
    const [provider, folder] = [
      providers.find(({ id }) => id === providerId),
      folders.find(({ id }) => id === folderId),
    ];
    return `${provider?.name ?? (folder ? `folder ${folder.name}` : "everything")}${filter ? ` (${filter})` : ""}`;
  }
  return ({ id }) =>
    mappings
      .filter(({ displayId }) => displayId === id)
      .map(describe)
      .join(", ");
}

function listCommand(): Command {
  return remoteCommand("list")
    .description("list displays, with what is mapped to them")
    .action(async (options: Remote) => {
      const client = connect(options);
      printList(options, await client.list<Display>("/displays"), {
        ID: ({ id }) => id,
        NAME: ({ name }) => name,
        PLUGIN: ({ plugin }) => plugin,
        BACKLOG: ({ backlog }) => backlog || "",
        MAPPED: await sourcesOf(client),
        ERROR: ({ lastError }) => lastError,
      });
    });
}

function addCommand(): Command {
  return withSettingFlags(remoteCommand("add"))
    .description("add a display")
    .argument("<plugin>", "a display plugin's id, such as list or webhook")
    .option("--name <name>", "its name (default: the plugin's)")
    .option("--dashboard <dashboard>", "the dashboard of a panel (default: the first)")
    .addHelpText("after", "\nExample:\n  infoagg display add webhook --name Archive --set url=https://example.com/hook")
    .action(async (plugin: string, options: Remote & SettingFlags & { name?: string; dashboard?: string }) => {
      const client = connect(options);
      const display = await client.send<Display>("POST", "/displays", {
        plugin,
        name: options.name,
        config: await settingsFor(client, plugin, options),
        dashboardId: await optionalIdOf(client, "dashboard", options.dashboard),
      });
      const address = display.feedUrls ? ` It publishes at ${display.feedUrls.atom}` : "";
      report(options, display, `Added display ${display.id}, ${display.name}.${address}`);
    });
}

function deleteCommand(): Command {
  return remoteCommand("delete")
    .description("delete a display, with its mappings; the items stay")
    .argument("<display>", "its name or id")
    .action(async (given: string, options: Remote) => {
      const client = connect(options);
      const display = await client.get<Display>(`/displays/${await idOf(client, "display", given)}`);
      await client.send("DELETE", `/displays/${display.id}`);
      report(options, display, `Deleted ${display.name}.`);
    });
}

export function displayCommand(): Command {
  return new Command("display")
    .description("add and list displays")
    .addCommand(listCommand())
    .addCommand(addCommand())
    .addCommand(deleteCommand());
}
