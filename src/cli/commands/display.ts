// `infoagg display` and its subcommands.
import { Command } from "commander";
import type { Display, Folder, Mapping, Provider } from "@/server/model/views";
import type { Client } from "../remote/client";
import { clientFor, type RemoteFlags, remoteCommand, resolveId, resolveOptionalId } from "../remote/command";
import { type SettingFlags, settingsFromFlags, withSettingFlags } from "../remote/plugin-settings";
import { printList, printResult } from "../terminal";

type AddFlags = RemoteFlags & SettingFlags & { name?: string; dashboard?: string };

/** Fetches all mappings, and returns a function that describes the mappings of one display. */
async function loadMappingDescriber(client: Client): Promise<(display: Display) => string> {
  const [mappings, providers, folders] = await Promise.all([
    client.list<Mapping>("/mappings"),
    client.list<Provider>("/providers"),
    client.list<Folder>("/folders"),
  ]);

  function describeSource({ providerId, folderId }: Mapping): string {
    const provider = providers.find(({ id }) => id === providerId);
    if (provider) return provider.name;
    const folder = folders.find(({ id }) => id === folderId);
    return folder ? `folder ${folder.name}` : "everything";
  }

  return (display) =>
    mappings
      .filter(({ displayId }) => displayId === display.id)
      .map((mapping) => (mapping.filter ? `${describeSource(mapping)} (${mapping.filter})` : describeSource(mapping)))
      .join(", ");
}

function listCommand(): Command {
  return remoteCommand("list")
    .description("list displays and their mappings")
    .action(async (flags: RemoteFlags) => {
      const client = clientFor(flags);
      const displays = await client.list<Display>("/displays");
      const describeMappings = await loadMappingDescriber(client);
      printList(flags, displays, {
        ID: ({ id }) => id,
        NAME: ({ name }) => name,
        PLUGIN: ({ plugin }) => plugin,
        BACKLOG: ({ backlog }) => backlog || "",
        MAPPED: describeMappings,
        ERROR: ({ lastError }) => lastError,
      });
    });
}

function addCommand(): Command {
  return withSettingFlags(remoteCommand("add"))
    .description("add a display")
    .argument("<plugin>", "a display plugin's id, such as list or webhook")
    .option("--name <name>", "the display's name (default: the plugin's name)")
    .option("--dashboard <dashboard>", "for a panel, the dashboard to put it on (default: the first)")
    .addHelpText("after", "\nExample:\n  infoagg display add webhook --name Archive --set url=https://example.com/hook")
    .action(async (plugin: string, flags: AddFlags) => {
      const client = clientFor(flags);
      const display = await client.send<Display>("POST", "/displays", {
        plugin,
        name: flags.name,
        config: await settingsFromFlags(client, plugin, flags),
        dashboardId: await resolveOptionalId(client, "dashboard", flags.dashboard),
      });
      const feedNote = display.feedUrls ? ` It publishes at ${display.feedUrls.atom}` : "";
      printResult(flags, display, `Added display ${display.id}, ${display.name}.${feedNote}`);
    });
}

function deleteCommand(): Command {
  return remoteCommand("delete")
    .description("delete a display and its mappings; the items are kept")
    .argument("<display>", "the display's name or id")
    .action(async (nameOrId: string, flags: RemoteFlags) => {
      const client = clientFor(flags);
      const id = await resolveId(client, "display", nameOrId);
      const display = await client.get<Display>(`/displays/${id}`);
      await client.send("DELETE", `/displays/${display.id}`);
      printResult(flags, display, `Deleted ${display.name}.`);
    });
}

export function displayCommand(): Command {
  return new Command("display")
    .description("add, list and delete displays")
    .addCommand(listCommand())
    .addCommand(addCommand())
    .addCommand(deleteCommand());
}
