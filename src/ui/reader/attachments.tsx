import { Paperclip } from "lucide-react";
import { type ReactNode, useState } from "react";
import { ExternalLink } from "../kit/external-link";
import { Notice } from "../kit/notice";
import { type Attachment, nameOf, type Player } from "./media";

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

/** Nothing is fetched before Play is pressed. */
function MediaPlayer({ player }: { player: Player }): ReactNode {
  const [failed, setFailed] = useState(false);
  if (failed) {
    return (
      <Notice tone="warn" role="alert">
        {nameOf(player)} could not be played here. Its link is among the attachments.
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
