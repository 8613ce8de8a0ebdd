// Imports an OPML list of feeds as providers, and exports the feed providers as one.

import { quoteEscaped, recordSkipped } from "../../files/errors";
import type { OpmlFeed, OpmlFeeds } from "../../files/opml";
import { writeOpml } from "../../files/opml";
import { readInThread } from "../../files/read-in-thread";
import { chunks } from "../../model/chunks";
import { AppError } from "../../model/errors";
import type { OpmlReport } from "../../model/views";
import { readAll } from "../../store/paging";
import type { ListedProvider } from "../../store/writes";
import type { EngineContext } from "../context";
import { configure } from "../plugins/configure";
import { DEFAULT_TIMEOUT_SECONDS, provisionalName } from "../providers";

const VALIDATED_AT_ONCE = 50;

/** `plugin` is the id of the feed plugin. Each feed becomes a provider of it, with the setting `url`. */
type OpmlUpload = { plugin: string; bytes: Uint8Array; paused: boolean; encoding?: string };

export async function importOpml(
  context: EngineContext,
  { bytes, paused, encoding, ...upload }: OpmlUpload,
): Promise<OpmlReport> {
  const plugin = context.registry.usable(upload.plugin, "provider");
  const { manifest } = plugin;
  const { feeds, ...report } = await readInThread({ type: "opml", bytes, options: { encoding } });

  /** Validates one feed's settings. Returns an empty list, and adds the line to the report, if they are invalid. */
  async function validate({ line, url, name, folder }: OpmlFeeds["feeds"][number]): Promise<ListedProvider[]> {
    try {
      const config = await configure(context, { plugin, given: { url } });
      return [{ line, config, folder, name: name ?? provisionalName(manifest, config), named: Boolean(name) }];
    } catch (error) {
      if (!(error instanceof AppError && error.fields)) throw error;
      recordSkipped(report, { line, cause: `${quoteEscaped(url)} ${Object.values(error.fields).join(", and ")}.` });
      return [];
    }
  }

  const providers: ListedProvider[] = [];
  for (const chunk of chunks(feeds, VALIDATED_AT_ONCE))
    providers.push(...(await Promise.all(chunk.map(validate))).flat());

  const schedule = manifest.mode === "manual" ? null : (manifest.schedule ?? null);
  const common = { plugin: manifest.id, schedule, timeoutSeconds: DEFAULT_TIMEOUT_SECONDS, paused };
  const { repeats, ...counts } = await context.store.write.importProviders({ common, providers });
  for (const { line, earlier } of repeats)
    recordSkipped(report, { line, cause: `It repeats the feed on line ${earlier}.` });
  report.problems.sort((a, b) => a.line - b.line);
  return { ...counts, ...report };
}

function withoutLogin(value: unknown): string | undefined {
  const url = typeof value === "string" ? URL.parse(value) : null;
  if (!url) return undefined;
  return url.username || url.password ? Object.assign(url, { username: "", password: "" }).href : String(value);
}

/** Exports only names, folders and URLs. Logins and headers are left out, even a login that is part of a URL. */
export async function exportOpml({ store }: EngineContext, plugin: string): Promise<string> {
  const folders = new Map((await readAll(store.read.folders)).map(({ id, name }) => [id, name]));
  const feeds = (await readAll(store.read.providers)).flatMap((provider): OpmlFeed[] => {
    const { name, config, folderId, siteUrl } = provider;
    const url = provider.plugin === plugin && withoutLogin(config.url);
    return url ? [{ url, name, folder: folders.get(folderId ?? 0), siteUrl: withoutLogin(siteUrl) }] : [];
  });
  return writeOpml(feeds);
}
