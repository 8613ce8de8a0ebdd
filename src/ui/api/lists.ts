// Hooks for the server's lists and preferences. Each is cached under a topic, such as "providers", and is refetched
// when the live stream sends a "changed" event that names the topic.
import { type UseQueryResult, useQuery } from "@tanstack/react-query";
import type {
  Dashboard,
  Display,
  Folder,
  Login,
  Manifest,
  Mapping,
  Page,
  Plugin,
  Preferences,
  Provider,
  Token,
  Topic,
  TrashEntry,
} from "@/server/api/types";
import { api, queryClient } from "./client";

const collator = new Intl.Collator(undefined, { numeric: true, sensitivity: "base" });

export const byName = (a: { name: string }, b: { name: string }): number => collator.compare(a.name, b.name);

type PageRequest = { limit: number; cursor?: string };

async function readAll<Row>(readPage: (request: PageRequest) => Promise<Page<Row>>): Promise<Row[]> {
  const rows: Row[] = [];
  let cursor: string | undefined;
  do {
    const page = await readPage({ limit: 500, cursor });
    rows.push(...page.results);
    cursor = page.next ?? undefined;
  } while (cursor);
  return rows;
}

export const listKey = (topic: Topic): [string, Topic] => ["list", topic];

/** Fetches every page of a list. The list never goes stale with time, because the live stream reports changes. */
function useList<Row>(topic: Topic, readPage: (request: PageRequest) => Promise<Page<Row>>): UseQueryResult<Row[]> {
  return useQuery({ queryKey: listKey(topic), queryFn: () => readAll(readPage), staleTime: Infinity });
}

/**
 * The query for all providers, sorted by name. They are sorted once, when fetched: every run updates the list, and
 * there can be thousands of providers.
 */
export const providersQuery = {
  queryKey: listKey("providers"),
  async queryFn(): Promise<Provider[]> {
    const providers = await readAll((page) => api.providers.list.query(page));
    return providers.sort(byName);
  },
  staleTime: Infinity,
  // Structural sharing would compare every provider with its previous version, which costs more than rendering the few
  // visible rows again.
  structuralSharing: false,
};

export function usePlugins(): UseQueryResult<Plugin[]> {
  return useQuery({
    queryKey: listKey("plugins"),
    async queryFn(): Promise<Plugin[]> {
      const plugins = await readAll((page) => api.plugins.list.query(page));
      return plugins.sort(byName);
    },
    staleTime: Infinity,
  });
}

export function useFolders(): UseQueryResult<Folder[]> {
  return useList("folders", (page) => api.folders.list.query(page));
}

export function useProviders(): UseQueryResult<Provider[]> {
  return useQuery(providersQuery);
}

export function useDisplays(): UseQueryResult<Display[]> {
  return useList("displays", (page) => api.displays.list.query(page));
}

export function useDashboards(): UseQueryResult<Dashboard[]> {
  return useList("dashboards", (page) => api.dashboards.list.query(page));
}

export function useMappings(): UseQueryResult<Mapping[]> {
  return useList("mappings", (page) => api.mappings.list.query(page));
}

export function useTokens(): UseQueryResult<Token[]> {
  return useList("tokens", (page) => api.tokens.list.query(page));
}

export function useTrash(): UseQueryResult<TrashEntry[]> {
  return useList("trash", (page) => api.trash.list.query(page));
}

export function useLogins(): UseQueryResult<(Login & { current: boolean })[]> {
  return useList("logins", () => api.logins.list.query());
}

export async function refreshLists(topics: Topic[]): Promise<void> {
  await Promise.all(topics.map((topic) => queryClient.invalidateQueries({ queryKey: listKey(topic) })));
}

export type ManifestOfKind<Kind> = Extract<Manifest, { kind: Kind }>;

export function useManifest<Kind extends Manifest["kind"]>(kind: Kind, id: string): ManifestOfKind<Kind> | undefined {
  return usePlugins().data?.find(
    (plugin): plugin is Plugin & ManifestOfKind<Kind> => plugin.kind === kind && plugin.id === id,
  );
}

export function usePreferences(): UseQueryResult<Preferences> {
  return useQuery({
    queryKey: listKey("preferences"),
    queryFn: () => api.preferences.get.query(),
    staleTime: Infinity,
  });
}

/**
 * Returns whether images from other sites may be shown. Turning the preference off takes effect at once. Turning it on
 * needs a reload, because the current page's content security policy still blocks the images.
 */
export function useRemotePictures(): boolean {
  const wanted = usePreferences().data?.remotePictures ?? true;
  return wanted && typeof document !== "undefined" && document.documentElement.dataset.remotePictures === "true";
}
