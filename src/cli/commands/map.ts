import type { Command } from "commander";
import { AppError } from "@/server/model/errors";
import type { Mapping } from "@/server/model/views";
import type { Client } from "../remote/client";
import { connect, type Remote, remoteCommand } from "../remote/command";
import { idOf, optionalIdOf } from "../remote/find";
import { report } from "../terminal";

type SourceFlags = Remote & { folder?: string; everything?: boolean };
type Source = Pick<Mapping, "providerId" | "folderId"> & { label: string };

function withSource(command: Command): Command {
  return command
    .argument("[provider]", "its name or id")
    .option("--folder <folder>", "a folder in place of a provider")
    .option("--everything", "every provider");
}

/** Everything is never the default, or a variable that was left empty in a script would map it. */
async function sourceOf(
  client: Client,
  provider: string | undefined,
  { folder, everything }: SourceFlags,
): Promise<Source> {
  if ([provider, folder, everything].filter((given) => given !== undefined).length !== 1)
    throw new AppError("invalid", "Give one of these: a provider, --folder or --everything.");
  return {
    providerId: (await optionalIdOf(client, "provider", provider)) ?? null,
    folderId: (await optionalIdOf(client, "folder", folder)) ?? null,
    label: everything ? "everything" : (provider ?? `folder ${folder}`),
  };
}

export function mapCommand(): Command {
  return withSource(remoteCommand("map"))
    .description("map a provider, a folder or everything to a display")
    .requiredOption("--to <display>", "the display's name or id")
    .option("--filter <query>", "only the items that match")
    .addHelpText("after", "\nExample:\n  infoagg map Builds --to Phone --filter 'tag:failed'")
    .action(async (provider: string | undefined, options: SourceFlags & { to: string; filter?: string }) => {
      const client = connect(options);
      const { label, ...source } = await sourceOf(client, provider, options);
      const displayId = await idOf(client, "display", options.to);
      const mapping = await client.send<Mapping>("POST", "/mappings", { ...source, displayId, filter: options.filter });
      report(options, mapping, `Mapped ${label} to ${options.to}.`);
    });
}

export function unmapCommand(): Command {
  return withSource(remoteCommand("unmap"))
    .description("take such a mapping away, whatever its filter")
    .requiredOption("--from <display>", "the display's name or id")
    .action(async (provider: string | undefined, options: SourceFlags & { from: string }) => {
      const client = connect(options);
      const { label, providerId, folderId } = await sourceOf(client, provider, options);
      const displayId = await idOf(client, "display", options.from);
      const mappings = (await client.list<Mapping>("/mappings")).filter(
        (each) => each.displayId === displayId && each.providerId === providerId && each.folderId === folderId,
      );
      if (!mappings.length) throw new AppError("not-found", `There is no mapping of ${label} to ${options.from}.`);
      for (const mapping of mappings) {
        await client.send("DELETE", `/mappings/${mapping.id}`);
        report(
          options,
          mapping,
          `Unmapped ${label}${mapping.filter ? ` (${mapping.filter})` : ""} from ${options.from}.`,
        );
      }
    });
}
