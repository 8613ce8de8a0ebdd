import type { Item } from "@/server/api/types";

export type Attachment = NonNullable<Item["attachments"]>[number];
export type Player = Attachment & { kind: "audio" | "video" };

const EXTENSIONS = {
  image: /\.(avif|gif|jpe?g|png|svg|webp)$/i,
  audio: /\.(aac|flac|m4a|mp3|oga|ogg|opus|wav)$/i,
  video: /\.(m4v|mov|mp4|ogv|webm)$/i,
};

const pathOf = (url: string): string => url.split(/[?#]/)[0] ?? url;
const isOnWeb = (url: string): boolean => /^https?:\/\//i.test(url);

export const nameOf = ({ title, url }: Attachment): string => title || pathOf(url).split("/").at(-1) || url;

/** Feeds often leave the type out, or give one that says nothing. */
function kindOf({ url, type }: Attachment): string | undefined {
  if (type && type !== "application/octet-stream") return type.toLowerCase().split("/")[0];
  return Object.entries(EXTENSIONS).find(([, extension]) => extension.test(pathOf(url)))?.[0];
}

/** An item's attachments, and those among them to show or to play because its body does not. */
export function mediaOf(item: Pick<Item, "attachments" | "html" | "image">): {
  all: Attachment[];
  pictures: Attachment[];
  players: Player[];
} {
  const all = [...new Map(item.attachments?.map((attachment) => [attachment.url, attachment])).values()];
  const isInBody = (url: string): boolean => !!item.html?.includes(`src="${url.replaceAll("&", "&amp;")}"`);
  const unshown = all.filter(({ url }) => isOnWeb(url) && !isInBody(url));

  const pictures = unshown.filter((attachment) => kindOf(attachment) === "image");
  if (pictures.length === 0 && item.image && isOnWeb(item.image) && !item.html?.includes("<img")) {
    pictures.push({ url: item.image });
  }
  const players = unshown.flatMap((attachment): Player[] => {
    const kind = kindOf(attachment);
    return kind === "audio" || kind === "video" ? [{ ...attachment, kind }] : [];
  });
  return { all, pictures, players };
}
