import { z } from "zod";
import type { Engine } from "../../engine";
import { previewProvider } from "../../engine/preview";
import { createProvider, updateProvider } from "../../engine/providers";
import { trashProvider } from "../../engine/trash";
import { AppError } from "../../model/errors";
import type { ProviderRecord } from "../../store";
import { FEED_PLUGIN } from "../feed-plugin";
import { name } from "../inputs";
import { type Answer, type Call, every, one } from "./call";
import { feedAddressOf, folderOf, providerNamed, readDirectory } from "./directory";
import { feedId, label, labelId, streams } from "./ids";

const action = z.enum(["subscribe", "edit", "unsubscribe"], "must be subscribe, edit or unsubscribe");
const feeds = streams
  .min(1, "is required")
  .refine((all) => all.every(({ kind }) => kind === "feed"), "must be feed/ID or feed/ADDRESS");

type Subscribed = { id: number; name: string; folderId: number | null };

export async function listSubscriptions({ engine }: Call): Promise<Answer> {
  const directory = await readDirectory(engine);
  const subscriptions = directory.providers.map((provider) => {
    const folder = folderOf(directory, provider);
    return {
      id: feedId(provider.id),
      title: provider.name,
      categories: folder ? [{ id: labelId(folder.name), label: folder.name, type: "folder" }] : [],
      // Clients tell subscriptions apart by this, so each needs one of its own.
      url: feedAddressOf(provider) ?? `${engine.publicUrl}/greader/reader/atom/${feedId(provider.id)}`,
      htmlUrl: provider.siteUrl ?? engine.publicUrl,
      // The app's own copy is behind the login, and clients fetch icons without one.
      iconUrl: provider.iconUrl ?? "",
    };
  });
  return { subscriptions };
}

/** The address is tried first, since a reader has no other way to learn that there is no feed at it. */
async function subscribe(engine: Engine, url: string): Promise<Subscribed> {
  const following = async (address: unknown): Promise<Subscribed | undefined> =>
    (await readDirectory(engine)).providers.find((provider) => feedAddressOf(provider) === address);
  const known = await following(url);
  if (known) return known;
  const feed = { plugin: FEED_PLUGIN, config: { url } };
  const preview = await previewProvider(engine, feed);
  const moved = await following(preview.config?.url ?? url);
  if (moved) return moved;
  const created = await createProvider(engine, feed);
  return { ...created, name: preview.name ?? created.name };
}

/** A reader app lists every provider as a feed, and one tap there must not take a mailbox or the owner's notes away. */
async function unsubscribe(engine: Engine, providers: ProviderRecord[]): Promise<Answer> {
  const other = providers.find(({ plugin }) => plugin !== FEED_PLUGIN);
  if (other) {
    throw new AppError(
      "conflict",
      `${other.name} is not a feed, so a reader app cannot delete it. Delete it on the Providers screen.`,
    );
  }
  for (const id of new Set(providers.map((provider) => provider.id))) await trashProvider(engine, id);
  return "OK";
}

export async function quickAdd(call: Call): Promise<Answer> {
  const query = one(call, "quickadd", z.string()).replace(/^feed\//, "");
  const added = await subscribe(call.engine, query);
  return { numResults: 1, query, streamId: feedId(added.id), streamName: added.name };
}

export async function editSubscriptions(call: Call): Promise<Answer> {
  const { engine } = call;
  const [asked, targets, titles] = [one(call, "ac", action), every(call, "s", feeds), every(call, "t", z.array(name))];
  const [joins, leaves] = [one(call, "a", label.optional()), every(call, "r", z.array(label))];
  const directory = await readDirectory(engine);

  if (asked === "unsubscribe")
    return unsubscribe(
      engine,
      targets.map((target) => providerNamed(directory, target.name)),
    );

  const providers: Subscribed[] = [];
  for (const target of targets)
    providers.push(
      asked === "subscribe" ? await subscribe(engine, target.name) : providerNamed(directory, target.name),
    );
  const joined = joins
    ? (directory.folders.find((folder) => folder.name === joins) ??
      (await engine.store.write.createFolder({ name: joins })))
    : undefined;
  for (const [index, { id, folderId }] of providers.entries()) {
    const isLeaving = directory.folders.some((folder) => folder.id === folderId && leaves.includes(folder.name));
    await updateProvider(engine, { id, name: titles[index], folderId: joined?.id ?? (isLeaving ? null : undefined) });
  }
  return "OK";
}
