import { headline, type Item } from "@/core";
import { contentOf } from "./content";
import { type Directory, folderOf } from "./directory";
import { feedId, labelId, longItemId, microseconds, stateId } from "./ids";

type Link = { href: string; type?: string };
type Content = { direction: "ltr"; content: string };

export type Entry = {
  id: string;
  title: string;
  author: string;
  published: number;
  updated: number;
  crawlTimeMsec: string;
  timestampUsec: string;
  categories: string[];
  alternate: Link[];
  canonical: Link[];
  summary: Content;
  content: Content;
  origin: { streamId: string; title: string; htmlUrl: string };
  enclosure: Link[];
};

export const seconds = (time: string | Date): number => Math.floor(new Date(time).getTime() / 1000);

export function entryOf(directory: Directory, item: Item): Entry {
  const provider = directory.providers.find(({ id }) => id === item.providerId);
  const folder = folderOf(directory, provider);
  const received = Date.parse(item.receivedAt);
  const links = item.url ? [{ href: item.url }] : [];
  // Some clients read only `summary`, and others only `content`.
  const content: Content = { direction: "ltr", content: contentOf(item) };
  return {
    id: longItemId(item.id),
    title: headline(item),
    author: item.author ?? item.originator ?? "",
    published: seconds(item.date),
    updated: seconds(item.updatedAt),
    crawlTimeMsec: String(received),
    timestampUsec: microseconds(received),
    categories: [
      stateId("reading-list"),
      ...(item.read ? [stateId("read")] : []),
      ...(item.starred ? [stateId("starred")] : []),
      ...(folder ? [labelId(folder.name)] : []),
    ],
    alternate: links.map((link) => ({ ...link, type: "text/html" })),
    canonical: links,
    summary: content,
    content,
    origin: { streamId: feedId(item.providerId), title: item.provider.name, htmlUrl: provider?.siteUrl ?? "" },
    enclosure: (item.attachments ?? []).map(({ url, type }) => ({
      href: url,
      type: type ?? "application/octet-stream",
    })),
  };
}
