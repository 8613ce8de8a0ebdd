// Translates the protocol's feeds, labels and states into the app's providers, folders and selections of items.
import type { Engine } from "../../engine";
import { AppError, notFound } from "../../model/errors";
import type { Folder } from "../../model/views";
import type { ProviderRecord } from "../../store";
import { readAll } from "../../store/paging";
import type { Subset } from "../../store/reads";
import { FEED_PLUGIN } from "../routes/files";
import type { ReaderStream } from "./ids";

/** A snapshot of all providers and folders, in which a call looks up the feeds and labels that it names. */
export type Directory = { providers: ProviderRecord[]; folders: Folder[] };

const NO_ITEMS: Subset = { providerIds: [] };

const SUBSETS_BY_STATE = new Map<string, Subset>([
  ["reading-list", {}],
  ["read", { read: true }],
  ["unread", { read: false }],
  ["kept-unread", { read: false }],
  ["starred", { starred: true }],
  // The app has no sharing or liking, but clients request these states anyway.
  ["broadcast", NO_ITEMS],
  ["broadcast-friends", NO_ITEMS],
  ["like", NO_ITEMS],
]);

export async function readDirectory({ store }: Engine): Promise<Directory> {
  const [providers, folders] = await Promise.all([readAll(store.read.providers), readAll(store.read.folders)]);
  return { providers, folders };
}

/** Returns the URL of the feed that a provider follows, or undefined if it is another kind of provider. */
export function feedUrlOf({ plugin, config }: ProviderRecord): string | undefined {
  return plugin === FEED_PLUGIN && typeof config.url === "string" ? config.url : undefined;
}

export function folderOf({ folders }: Directory, provider?: ProviderRecord): Folder | undefined {
  return folders.find(({ id }) => id === provider?.folderId);
}

/** Returns the provider that has this id or follows this URL, and throws if there is none. */
export function requireProvider({ providers }: Directory, idOrUrl: string): ProviderRecord {
  const found = providers.find((provider) => String(provider.id) === idOrUrl || feedUrlOf(provider) === idOrUrl);
  if (!found) throw notFound("subscription", idOrUrl);
  return found;
}

/** Returns the folder with this name, and throws if there is none. */
export function requireFolder({ folders }: Directory, name: string): Folder {
  const found = folders.find((folder) => folder.name === name);
  if (!found) throw notFound("label", name);
  return found;
}

/** Returns the condition by which the store selects the items of a stream. */
export function subsetOf(directory: Directory, { kind, name }: ReaderStream): Subset {
  if (kind === "feed") return { providerIds: [requireProvider(directory, name).id] };
  if (kind === "label") {
    const folder = requireFolder(directory, name);
    const providers = directory.providers.filter(({ folderId }) => folderId === folder.id);
    return { providerIds: providers.map(({ id }) => id) };
  }
  const subset = SUBSETS_BY_STATE.get(name);
  if (!subset) {
    throw new AppError("invalid", `There is no state "${name}". Use reading-list, read, kept-unread or starred.`);
  }
  return subset;
}
