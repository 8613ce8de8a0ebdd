import { entryId, type OutgoingFeed } from "./outgoing";

export function jsonFeed(feed: OutgoingFeed): string {
  return JSON.stringify({
    version: "https://jsonfeed.org/version/1.1",
    title: feed.title,
    home_page_url: feed.homeUrl,
    feed_url: feed.selfUrl,
    items: feed.items.map((item) => ({
      id: entryId(feed, item),
      url: item.url,
      title: item.title,
      summary: item.summary,
      content_html: item.html || undefined,
      // One of the two contents is required.
      content_text: item.text ?? (item.html ? undefined : ""),
      image: item.image,
      date_published: item.date,
      date_modified: item.updatedAt,
      authors: [{ name: item.author || item.provider.name }],
      tags: item.tags,
      attachments: item.attachments?.map(({ url, type, title }) => ({
        url,
        title,
        mime_type: type ?? "application/octet-stream",
      })),
      _infoagg: { provider: item.provider.name, series: item.series, data: item.data },
    })),
  });
}
