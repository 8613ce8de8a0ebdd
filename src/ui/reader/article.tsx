import clsx from "clsx";
import { ArrowUpRight } from "lucide-react";
import { memo, type ReactNode, useEffect, useRef } from "react";
import type { Item, ListedItem } from "@/server/api/types";
import { useRemotePictures } from "../api/lists";
import { ExternalLink, hostOf, isLinkable } from "../kit/external-link";
import { Facts } from "../kit/facts";
import { Badge } from "../kit/indicators";
import { formatMoment } from "../kit/time";
import { openItem } from "../kit/url-state";
import { AttachmentList, mediaOf, Pictures, Players } from "./attachments";

/** Renders a whole item. With `takesFocus`, it is focused on mount, so that Space and the arrow keys scroll it. */
export function Article({ item, takesFocus }: { item: ListedItem; takesFocus?: boolean }): ReactNode {
  const article = useRef<HTMLElement>(null);
  useEffect(() => {
    if (takesFocus) article.current?.focus();
  }, [takesFocus]);
  const media = mediaOf(item);
  const remotePictures = useRemotePictures();
  const pictures = remotePictures ? media.pictures : [];

  return (
    <article
      ref={article}
      // biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard must be able to scroll an article with no links
      tabIndex={0}
      className={clsx(
        "wrap-anywhere relative flex-1 overflow-y-auto px-5 py-7 sm:px-10 sm:py-9",
        takesFocus ? "outline-none" : "-outline-offset-2",
      )}
    >
      <div className="mx-auto max-w-160 space-y-5">
        <Heading item={item} />
        <Players players={media.players} />
        <Pictures pictures={pictures.slice(0, 1)} />
        <Body html={item.html} text={item.text ?? item.summary} pictures={remotePictures} />
        <Pictures pictures={pictures.slice(1)} />
        {item.data != null && <ItemData data={item.data} />}
        <AttachmentList attachments={media.all} />
      </div>
    </article>
  );
}

function Heading({ item }: { item: ListedItem }): ReactNode {
  const source = item.source !== item.provider.name && item.source;
  const byline = [item.author ?? item.originator, source, formatMoment(item.date)].filter(Boolean).join(" · ");
  const others = item.sources?.filter(({ id }) => id !== item.id) ?? [];
  return (
    <div className="space-y-2">
      {item.title && (
        <h3 dir="auto" className="text-pretty font-semibold text-2xl leading-tight tracking-tight">
          {item.title}
        </h3>
      )}
      <p className="text-muted">{byline}</p>
      <div className="flex flex-wrap items-center gap-1.5 empty:hidden">
        {isLinkable(item.url) && (
          <ExternalLink
            href={item.url}
            className="mr-1.5 inline-flex items-center gap-0.5 font-medium text-accent hover:underline"
          >
            {hostOf(item.url) ?? item.url}
            <ArrowUpRight className="size-3.5" />
          </ExternalLink>
        )}
        {[...new Set(item.tags)].map((tag) => (
          <Badge key={tag}>{tag}</Badge>
        ))}
      </div>
      {others.length > 0 && (
        <p className="flex flex-wrap items-center gap-x-2 text-muted">
          Also from
          {others.map(({ id, provider }) => (
            <button key={id} type="button" className="link min-h-6" onClick={() => openItem(id)}>
              {provider.name}
            </button>
          ))}
        </p>
      )}
    </div>
  );
}

/**
 * The item's HTML or text. It is memoised because rendering it again, for example after starring the item, would clear
 * the text selection and stop any embedded player.
 */
const Body = memo(function Body({
  html,
  text,
  pictures,
}: Pick<Item, "html" | "text"> & { pictures: boolean }): ReactNode {
  const __html = html && (pictures ? html : withoutPictures(html));
  // biome-ignore lint/security/noDangerouslySetInnerHtml: the server sanitises the HTML before sending it
  if (__html) return <div dir="auto" className="article" dangerouslySetInnerHTML={{ __html }} />;
  if (!text) return null;
  return (
    <p dir="auto" className="article whitespace-pre-wrap">
      {text}
    </p>
  );
});

/** Replaces each remote image in sanitised HTML with a link. The HTML is parsed in a template, which loads nothing. */
function withoutPictures(html: string): string {
  const template = Object.assign(document.createElement("template"), { innerHTML: html });
  for (const video of template.content.querySelectorAll("[poster]")) video.removeAttribute("poster");
  for (const picture of template.content.querySelectorAll<HTMLImageElement>('img[src^="http"]')) {
    const textContent = picture.alt ? `[Picture: ${picture.alt}]` : "[Picture]";
    const link = { textContent, href: picture.src, target: "_blank", rel: "noopener noreferrer" };
    picture.replaceWith(picture.closest("a") ? textContent : Object.assign(document.createElement("a"), link));
  }
  return template.innerHTML;
}

function formatValue(value: unknown): ReactNode {
  const text = typeof value === "string" ? value : JSON.stringify(value, null, 2);
  return <code className="whitespace-pre-wrap text-xs">{text}</code>;
}

function ItemData({ data }: { data: NonNullable<Item["data"]> }): ReactNode {
  const fields = typeof data === "object" && !Array.isArray(data) ? Object.entries(data) : [];
  return (
    <section aria-label="Data" className="rounded-lg bg-wash px-4 py-3">
      {fields.length > 0 ? (
        <Facts facts={Object.fromEntries(fields.map(([name, value]) => [name, formatValue(value)]))} />
      ) : (
        formatValue(data)
      )}
    </section>
  );
}
