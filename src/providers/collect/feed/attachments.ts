import type { Attachment } from "information-aggregator/core";
import { resolveLink } from "./links";

const MAX_ATTACHMENTS = 100;

const TYPE_BY_EXTENSION = new Map(
  Object.entries({
    avif: "image/avif",
    gif: "image/gif",
    jpeg: "image/jpeg",
    jpg: "image/jpeg",
    png: "image/png",
    svg: "image/svg+xml",
    webp: "image/webp",
    aac: "audio/aac",
    flac: "audio/flac",
    m4a: "audio/mp4",
    mp3: "audio/mpeg",
    ogg: "audio/ogg",
    opus: "audio/ogg",
    wav: "audio/wav",
    m4v: "video/mp4",
    mov: "video/quicktime",
    mp4: "video/mp4",
    webm: "video/webm",
    pdf: "application/pdf",
  }),
);

/** A file as a feed names it. `medium` is what is known of it without a type: "image", "audio" or "video". */
export type Enclosure = { link?: string; base: string; type?: string; medium?: string; title?: string };

/** Each file once, in the order given, with its type filled in where its name or medium tells it. */
export function toAttachments(enclosures: Enclosure[]): Attachment[] | undefined {
  const byAddress = new Map<string, Attachment>();
  for (const enclosure of enclosures) {
    const url = resolveLink(enclosure.link, enclosure.base);
    if (!url) continue;
    const earlier = byAddress.get(url);
    const [type, title] = [earlier?.type ?? typeOf(enclosure, url), earlier?.title ?? enclosure.title];
    byAddress.set(url, { url, ...(type && { type }), ...(title && { title }) });
    if (byAddress.size === MAX_ATTACHMENTS) break;
  }
  return byAddress.size > 0 ? [...byAddress.values()] : undefined;
}

function typeOf({ type, medium }: Enclosure, url: string): string | undefined {
  const stated = type?.split(";")[0]?.trim().toLowerCase();
  if (stated?.includes("/") && stated !== "application/octet-stream") return stated;
  const named = TYPE_BY_EXTENSION.get(/\.(\w+)$/.exec(new URL(url).pathname)?.[1]?.toLowerCase() ?? "");
  const family = [medium, stated].find((word) => word === "image" || word === "audio" || word === "video");
  if (family) return named?.startsWith(family) ? named : `${family}/*`;
  return named ?? (stated?.includes("/") ? stated : undefined);
}
