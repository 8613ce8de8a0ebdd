// Decides which providers a mapping covers, that is, whose items it can pass to its display. Routing, panels, unread
// counts and the screens all use this file.

/** What a mapping starts from: one provider, one folder, or everything if both ids are null. */
export type MappingSource = { providerId: number | null; folderId: number | null };

/** The fields of a provider that decide which mappings cover it. */
export type FiledProvider = { id: number; folderId: number | null };

export const EVERYTHING_KEY = "everything";

/** Returns a string that identifies a mapping's source, such as "provider-3", "folder-2" or "everything". */
export function sourceKey({ providerId, folderId }: MappingSource): string {
  if (providerId !== null) return `provider-${providerId}`;
  return folderId === null ? EVERYTHING_KEY : `folder-${folderId}`;
}

/** Returns the keys of the sources that include a provider: the provider itself, its folder, and everything. */
export function coveringKeys({ id, folderId }: FiledProvider): string[] {
  const ownKey = sourceKey({ providerId: id, folderId: null });
  if (folderId === null) return [ownKey, EVERYTHING_KEY];
  return [ownKey, sourceKey({ providerId: null, folderId }), EVERYTHING_KEY];
}

export function coversEverything(mapping: MappingSource): boolean {
  return sourceKey(mapping) === EVERYTHING_KEY;
}

export function covers(mapping: MappingSource, provider: FiledProvider): boolean {
  return coveringKeys(provider).includes(sourceKey(mapping));
}

/** Returns a test for whether any of the mappings covers a provider. It takes constant time for each provider. */
export function coveredBy(mappings: MappingSource[]): (provider: FiledProvider) => boolean {
  const keys = new Set(mappings.map(sourceKey));
  return (provider) => coveringKeys(provider).some((key) => keys.has(key));
}
