import { Paperclip } from "lucide-react";
import { type ReactNode, useState } from "react";
import type { Item } from "@/server/api/types";
import { ExternalLink } from "../kit/external-link";
import { Notice } from "../kit/indicators";

const EXTENSIONS = {
  image: /\.(avif|gif|jpe?g|png|svg|webp)$/i,
  audio: /\.(aac|flac|m4a|mp3|oga|ogg|opus|wav)$/i,
  video: /\.(m4v|mov|mp4|ogv|webm)$/i,
};

type Attachment = NonNullable<Item["attachments"]>[number];
type Player = Attachment & { kind: "audio" | "video" };

const pathOf = (url: string): string => url.split(/[?#]/)[0] ?? url;
const isOnWeb = (url: string): boolean => /^https?:\/\//i.test(url);

const nameOf = ({ title, url }: Attachment): string => title || pathOf(url).split("/").at(-1) || url;

/**
 * Returns the kind of media, such as "image". Feeds often omit the type or give a generic one, so the file extension is
 * the fallback.
 */
function kindOf({ url, type }: Attachment): string | undefined {
  if (type && type !== "application/octet-stream") return type.toLowerCase().split("/")[0];
  return Object.entries(EXTENSIONS).find(([, extension]) => extension.test(pathOf(url)))?.[0];
}

/**
 * Sorts an item's attachments for the reader. `pictures` and `players` leave out anything that the item's HTML already
 * embeds, and any URL that is not http or https.
 */
export function mediaOf(item: Pick<Item, "attachments" | "html" | "image">): {
  /** Every attachment, with each URL listed once. */
  all: Attachment[];
  /** The attached images. If the article would otherwise show no picture at all, this has the item's own `image`. */
  pictures: Attachment[];
  /** The attached audio and video. */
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

export function Pictures({ pictures }: { pictures: Attachment[] }): ReactNode {
  return pictures.map((picture) => <Picture key={picture.url} {...picture} />);
}

function Picture({ url, title = "" }: Attachment): ReactNode {
  const [failed, setFailed] = useState(false);
  if (failed) return null;
  return (
    <img
      src={url}
      alt={title}
      loading="lazy"
      referrerPolicy="no-referrer"
      onError={() => setFailed(true)}
      className="max-h-[70dvh] max-w-full rounded-lg"
    />
  );
}

export function Players({ players }: { players: Player[] }): ReactNode {
  return players.map((player) => <MediaPlayer key={player.url} player={player} />);
}

/** An audio or video player. It downloads nothing until the user presses Play. */
function MediaPlayer({ player }: { player: Player }): ReactNode {
  const [failed, setFailed] = useState(false);
  if (failed) {
    return (
      <Notice tone="warn" role="alert">
        {nameOf(player)} could not be played here. Use its link in the list of attachments below.
      </Notice>
    );
  }
  return (
    <player.kind
      controls
      preload="none"
      src={player.url}
      aria-label={nameOf(player)}
      onError={() => setFailed(true)}
      className={player.kind === "video" ? "aspect-video w-full rounded-lg bg-wash" : "h-11 w-full"}
    />
  );
}

export function AttachmentList({ attachments }: { attachments: Attachment[] }): ReactNode {
  if (attachments.length === 0) return null;
  return (
    <ul aria-label="Attachments" className="space-y-2 border-t pt-4">
      {attachments.map((attachment) => (
        <li key={attachment.url} className="flex items-center gap-2">
          <Paperclip className="text-muted" />
          <ExternalLink href={attachment.url} className="link">
            {nameOf(attachment)}
          </ExternalLink>
          <span className="shrink-0 text-muted text-xs">{attachment.type}</span>
        </li>
      ))}
    </ul>
  );
}
