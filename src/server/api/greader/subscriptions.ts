// The operations on subscriptions. Every provider is listed as a subscription, but only feeds can be added or deleted.
import { z } from "zod";
import type { Engine } from "../../engine";
import { previewProvider } from "../../engine/preview";
import { createProvider, updateProvider } from "../../engine/providers";
import { trashProvider } from "../../engine/trash";
import { AppError } from "../../model/errors";
import type { Folder } from "../../model/views";
import type { ProviderRecord } from "../../store";
import { name } from "../inputs";
import { FEED_PLUGIN } from "../routes/files";
import { allValues, firstValue, type ReaderCall, type ReaderResult } from "./call";
import { type Directory, feedUrlOf, folderOf, readDirectory, requireProvider } from "./directory";
import { feedId, label, labelId, streams } from "./ids";

type Subscription = { id: number; name: string; folderId: number | null };

const editAction = z.enum(["subscribe", "edit", "unsubscribe"], "must be subscribe, edit or unsubscribe");

const feedStreams = streams
  .min(1, "is required")
  .refine((all) => all.every(({ kind }) => kind === "feed"), "must be feed/ID or feed/URL");

export async function listSubscriptions({ engine }: ReaderCall): Promise<ReaderResult> {
  const directory = await readDirectory(engine);
  const subscriptions = directory.providers.map((provider) => {
    const folder = folderOf(directory, provider);
    return {
      id: feedId(provider.id),
      title: provider.name,
      categories: folder ? [{ id: labelId(folder.name), label: folder.name, type: "folder" }] : [],
      // Clients tell subscriptions apart by their URLs, so a provider that is not a feed needs a URL of its own too.
      url: feedUrlOf(provider) ?? `${engine.publicUrl}/greader/reader/atom/${feedId(provider.id)}`,
      htmlUrl: provider.siteUrl ?? engine.publicUrl,
      // This is the icon on the original site. The app's copy needs a login, and clients fetch icons without one.
      iconUrl: provider.iconUrl ?? "",
    };
  });
  return { subscriptions };
}

async function findSubscription(engine: Engine, url: unknown): Promise<Subscription | undefined> {
  const { providers } = await readDirectory(engine);
  return providers.find((provider) => feedUrlOf(provider) === url);
}

/**
 * Returns the provider that follows `url`, and creates it if there is none. A new URL is fetched first, because an
 * error from this call is the only way for a reader app to learn that there is no feed at the URL.
 */
async function subscribe(engine: Engine, url: string): Promise<Subscription> {
  const existing = await findSubscription(engine, url);
  if (existing) return existing;

  const feed = { plugin: FEED_PLUGIN, config: { url } };
  const preview = await previewProvider(engine, feed);
  // The plugin may have found the feed at another URL, which a provider may already follow.
  const existingAtFinalUrl = await findSubscription(engine, preview.config?.url ?? url);
  if (existingAtFinalUrl) return existingAtFinalUrl;

  const created = await createProvider(engine, feed);
  return { ...created, name: preview.name ?? created.name };
}

/**
 * Moves providers to the trash. If any of them is not a feed, it throws and moves none. A reader app shows every
 * provider as a feed, and one tap there must not delete a mailbox or the owner's notes.
 */
async function unsubscribe(engine: Engine, providers: ProviderRecord[]): Promise<void> {
  const notAFeed = providers.find(({ plugin }) => plugin !== FEED_PLUGIN);
  if (notAFeed) {
    throw new AppError(
      "conflict",
      `${notAFeed.name} is not a feed, so a reader app cannot delete it. Delete it on the Providers screen.`,
    );
  }
  const ids = new Set(providers.map(({ id }) => id));
  for (const id of ids) await trashProvider(engine, id);
}

async function findOrCreateFolder({ store }: Engine, { folders }: Directory, name: string): Promise<Folder> {
  return folders.find((folder) => folder.name === name) ?? store.write.createFolder({ name });
}

export async function quickAdd(call: ReaderCall): Promise<ReaderResult> {
  const query = firstValue(call, "quickadd", z.string()).replace(/^feed\//, "");
  const added = await subscribe(call.engine, query);
  return { numResults: 1, query, streamId: feedId(added.id), streamName: added.name };
}

/** Subscribes to feeds, unsubscribes from them, renames them, or moves them into or out of a folder. */
export async function editSubscriptions(call: ReaderCall): Promise<ReaderResult> {
  const { engine } = call;
  const action = firstValue(call, "ac", editAction);
  const feeds = allValues(call, "s", feedStreams);
  const titles = allValues(call, "t", z.array(name));
  const addedLabel = firstValue(call, "a", label.optional());
  const removedLabels = allValues(call, "r", z.array(label));
  const directory = await readDirectory(engine);

  if (action === "unsubscribe") {
    const providers = feeds.map((feed) => requireProvider(directory, feed.name));
    await unsubscribe(engine, providers);
    return "OK";
  }

  const subscriptions: Subscription[] = [];
  for (const feed of feeds) {
    if (action === "subscribe") subscriptions.push(await subscribe(engine, feed.name));
    else subscriptions.push(requireProvider(directory, feed.name));
  }
  const newFolder = addedLabel ? await findOrCreateFolder(engine, directory, addedLabel) : undefined;
  for (const [index, { id, folderId }] of subscriptions.entries()) {
    const oldFolder = directory.folders.find((folder) => folder.id === folderId);
    const leavesFolder = oldFolder && removedLabels.includes(oldFolder.name);
    // Null takes the provider out of its folder, and undefined leaves it where it is.
    const newFolderId = newFolder?.id ?? (leavesFolder ? null : undefined);
    await updateProvider(engine, { id, name: titles[index], folderId: newFolderId });
  }
  return "OK";
}
