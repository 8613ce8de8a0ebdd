import { z } from "information-aggregator/core";
import { linkHtml, textToHtml } from "../../shared/social-item";

const feature = z.object({ uri: z.string(), did: z.string(), tag: z.string() }).partial();

export const facetShape = z.object({
  index: z.object({ byteStart: z.number(), byteEnd: z.number() }),
  features: z.array(feature),
});

type Facet = z.output<typeof facetShape>;

export function profileUrl(did: string): string {
  return `https://bsky.app/profile/${did}`;
}

function targetOf({ uri, did, tag }: z.output<typeof feature>): string | undefined {
  if (did) return profileUrl(did);
  return tag ? `https://bsky.app/hashtag/${encodeURIComponent(tag.toWellFormed())}` : uri;
}

/** A post's text shows only the start of a long link. The whole is in a facet, placed by UTF-8 bytes. */
export function richTextHtml(text: string, facets: Facet[]): string {
  const bytes = Buffer.from(text);
  let [html, done] = ["", 0];
  for (const { index, features } of facets.toSorted((a, b) => a.index.byteStart - b.index.byteStart)) {
    const { byteStart, byteEnd } = index;
    const target = features.map(targetOf).find(Boolean);
    if (!target || byteStart < done || byteEnd <= byteStart || byteStart >= bytes.length) continue;
    html += textToHtml(bytes.toString("utf8", done, byteStart));
    html += linkHtml(target, bytes.toString("utf8", byteStart, byteEnd));
    done = byteEnd;
  }
  return text && `<p>${html}${textToHtml(bytes.toString("utf8", done))}</p>`;
}
