import { ArrowUpRight, Paperclip } from "lucide-react";
import type { ReactNode } from "react";
import type { Item } from "@/server/api/types";
import { Badge } from "../kit/badge";
import { ExternalLink, hostOf, isLinkable } from "../kit/external-link";
import { formatMoment } from "../time/format";

export function Article({ item }: { item: Item }): ReactNode {
  const source = item.source !== item.provider.name && item.source;
  const byline = [item.author ?? item.originator, source, formatMoment(item.date)].filter(Boolean).join(" · ");
  return (
    <article
      // biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard must be able to scroll an article with no links
      tabIndex={0}
      className="wrap-anywhere space-y-5 overflow-y-auto px-5 py-7 -outline-offset-2 sm:px-10 sm:py-9"
    >
      <div className="space-y-2">
        {item.title && (
          <h3 dir="auto" className="text-pretty font-semibold text-2xl leading-tight tracking-tight">
            {item.title}
          </h3>
        )}
        <p className="text-muted">{byline}</p>
        <div className="flex flex-wrap items-center gap-1.5">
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
      </div>
      <Body item={item} />
      {item.data != null && (
        <pre className="whitespace-pre-wrap rounded-lg bg-wash p-3 text-xs">{JSON.stringify(item.data, null, 2)}</pre>
      )}
      <Attachments item={item} />
    </article>
  );
}

function Body({ item }: { item: Item }): ReactNode {
  const picture = item.image && /^https?:/i.test(item.image) && !item.html?.includes("<img") && (
    <img src={item.image} alt="" referrerPolicy="no-referrer" className="max-w-full rounded-lg" />
  );
  return (
    <>
      {picture}
      {item.html ? (
        // biome-ignore lint/security/noDangerouslySetInnerHtml: the server sanitises it on its way out
        <div dir="auto" className="article" dangerouslySetInnerHTML={{ __html: item.html }} />
      ) : (
        <p dir="auto" className="article whitespace-pre-wrap">
          {item.text ?? item.summary}
        </p>
      )}
    </>
  );
}

function Attachments({ item }: { item: Item }): ReactNode {
  const attachments = new Map(item.attachments?.map((attachment) => [attachment.url, attachment]));
  if (attachments.size === 0) return null;
  return (
    <ul aria-label="Attachments" className="space-y-2 border-t pt-4">
      {[...attachments.values()].map(({ url, title, type }) => (
        <li key={url} className="flex items-center gap-2">
          <Paperclip className="text-muted" />
          <ExternalLink href={url} className="link">
            {title || url.split("?")[0]?.split("/").at(-1) || url}
          </ExternalLink>
          <span className="shrink-0 text-muted text-xs">{type}</span>
        </li>
      ))}
    </ul>
  );
}
