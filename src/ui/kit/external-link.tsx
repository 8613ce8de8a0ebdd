import type { ComponentProps, ReactNode } from "react";

/**
 * Returns whether a URL may be shown as a link, which only http, https and mailto URLs may. Collected URLs are
 * untrusted, and another scheme could run a script or start an application.
 */
export function isLinkable(url: string | null | undefined): url is string {
  return /^(https?:\/\/|mailto:)/i.test(url ?? "");
}

export function hostOf(url: string | null | undefined): string | undefined {
  if (!url || !URL.canParse(url)) return undefined;
  return new URL(url).hostname.replace(/^www\./, "") || undefined;
}

/** A link to another site, which opens in a new tab. If the URL is not safe to open, only the text is rendered. */
export function ExternalLink({ href, children, ...rest }: ComponentProps<"a">): ReactNode {
  if (!isLinkable(href)) return <span>{children}</span>;
  return (
    <a href={href} target="_blank" rel="noopener noreferrer" {...rest}>
      {children}
    </a>
  );
}
