import type { ComponentProps, ReactNode } from "react";

/** Addresses come from strangers, and any other scheme could run a script or start an application. */
export function isLinkable(url: string | null | undefined): url is string {
  return /^(https?:\/\/|mailto:)/i.test(url ?? "");
}

export function hostOf(url: string | null | undefined): string | undefined {
  return (url && URL.canParse(url) && new URL(url).hostname.replace(/^www\./, "")) || undefined;
}

/** A link out of the app. An address that is unsafe to open leaves plain text. */
export function ExternalLink({ href, children, ...rest }: ComponentProps<"a">): ReactNode {
  if (!isLinkable(href)) return <span>{children}</span>;
  return (
    <a href={href} target="_blank" rel="noopener noreferrer" {...rest}>
      {children}
    </a>
  );
}
