import type { Engine } from "../../engine";
import { AppError, notFound } from "../../model/errors";
import type { Folder } from "../../model/views";
import type { ProviderRecord } from "../../store";
import { readAll } from "../../store/paging";
import type { Subset } from "../../store/reads";
import { FEED_PLUGIN } from "../feed-plugin";
import type { Stream } from "./ids";

/** Every provider and folder, as they were when the call began. */
export type Directory = { providers: ProviderRecord[]; folders: Folder[] };

const STATES = new Map<string, Subset>([
  ["reading-list", {}],
  ["read", { read: true }],
  ["unread", { read: false }],
  ["kept-unread", { read: false }],
  ["starred", { starred: true }],
  // Nothing is ever shared or liked here, but clients ask.
  ...["broadcast", "broadcast-friends", "like"].map((state): [string, Subset] => [state, { providerIds: [] }]),
]);

export async function readDirectory({ store }: Engine): Promise<Directory> {
  const [providers, folders] = await Promise.all([readAll(store.read.providers), readAll(store.read.folders)]);
  return { providers, folders };
}

export function feedAddressOf({ plugin, config }: ProviderRecord): string | undefined {
  return plugin === FEED_PLUGIN && typeof config.url === "string" ? config.url : undefined;
}

export function folderOf({ folders }: Directory, provider?: ProviderRecord): Folder | undefined {
  return folders.find(({ id }) => id === provider?.folderId);
}

export function providerNamed({ providers }: Directory, idOrAddress: string): ProviderRecord {
  const found = providers.find((provider) => [String(provider.id), feedAddressOf(provider)].includes(idOrAddress));
  if (!found) throw notFound("subscription", idOrAddress);
  return found;
}

export function folderNamed({ folders }: Directory, name: string): Folder {
  const found = folders.find((folder) => folder.name === name);
  if (!found) throw notFound("label", name);
  return found;
}

export function subsetOf(directory: Directory, { kind, name }: Stream): Subset {
  if (kind === "feed") return { providerIds: [providerNamed(directory, name).id] };
  if (kind === "label") {
    const folder = folderNamed(directory, name);
    return { providerIds: directory.providers.filter(({ folderId }) => folderId === folder.id).map(({ id }) => id) };
  }
  const subset = STATES.get(name);
  if (!subset)
    throw new AppError("invalid", `There is no state "${name}". Use reading-list, read, kept-unread or starred.`);
  return subset;
}
