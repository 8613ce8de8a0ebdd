// `infoagg map` and `infoagg unmap`.
import type { Command } from "commander";
import type { MappingSource } from "@/common/coverage";
import { AppError } from "@/server/model/errors";
import type { Mapping } from "@/server/model/views";
import type { Client } from "../remote/client";
import { clientFor, type RemoteFlags, remoteCommand, resolveId, resolveOptionalId } from "../remote/command";
import { printResult } from "../terminal";

type SourceFlags = RemoteFlags & { folder?: string; everything?: boolean };

function withSourceFlags(command: Command): Command {
  return command
    .argument("[provider]", "the provider's name or id")
    .option("--folder <folder>", "a folder, instead of a provider")
    .option("--everything", "all providers, instead of one");
}

/**
 * Returns the source that the user chose, and a label for it in messages. `--everything` is never the default. If it
 * were, a script whose provider variable happened to be empty would map everything by accident.
 */
async function resolveSource(
  client: Client,
  provider: string | undefined,
  { folder, everything }: SourceFlags,
): Promise<MappingSource & { label: string }> {
  const choices = [provider, folder, everything].filter((choice) => choice !== undefined);
  if (choices.length !== 1) throw new AppError("invalid", "Give one of these: a provider, --folder or --everything.");
  return {
    providerId: (await resolveOptionalId(client, "provider", provider)) ?? null,
    folderId: (await resolveOptionalId(client, "folder", folder)) ?? null,
    label: everything ? "everything" : (provider ?? `folder ${folder}`),
  };
}

export function mapCommand(): Command {
  return withSourceFlags(remoteCommand("map"))
    .description("map a provider, a folder or everything to a display")
    .requiredOption("--to <display>", "the display's name or id")
    .option("--filter <query>", "map only the items that match this query")
    .addHelpText("after", "\nExample:\n  infoagg map Builds --to Phone --filter 'tag:failed'")
    .action(async (provider: string | undefined, flags: SourceFlags & { to: string; filter?: string }) => {
      const client = clientFor(flags);
      const { label, ...source } = await resolveSource(client, provider, flags);
      const displayId = await resolveId(client, "display", flags.to);
      const mapping = await client.send<Mapping>("POST", "/mappings", { ...source, displayId, filter: flags.filter });
      printResult(flags, mapping, `Mapped ${label} to ${flags.to}.`);
    });
}

export function unmapCommand(): Command {
  return withSourceFlags(remoteCommand("unmap"))
    .description("remove a display's mappings from a provider, a folder or everything, whatever their filters")
    .requiredOption("--from <display>", "the display's name or id")
    .action(async (provider: string | undefined, flags: SourceFlags & { from: string }) => {
      const client = clientFor(flags);
      const { label, providerId, folderId } = await resolveSource(client, provider, flags);
      const displayId = await resolveId(client, "display", flags.from);
      const allMappings = await client.list<Mapping>("/mappings");
      const mappings = allMappings.filter(
        (mapping) =>
          mapping.displayId === displayId && mapping.providerId === providerId && mapping.folderId === folderId,
      );
      if (!mappings.length) throw new AppError("not-found", `There is no mapping of ${label} to ${flags.from}.`);
      for (const mapping of mappings) {
        await client.send("DELETE", `/mappings/${mapping.id}`);
        const filter = mapping.filter ? ` (${mapping.filter})` : "";
        printResult(flags, mapping, `Unmapped ${label}${filter} from ${flags.from}.`);
      }
    });
}
