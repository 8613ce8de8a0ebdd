// Resolves the relative links in a feed to absolute URLs.
import { decodeHTMLAttribute } from "entities/decode";
import { escapeAttribute } from "entities/escape";

const MAX_URL_LENGTH = 8192;
const UNSAFE_SCHEME = /^(javascript|vbscript|data|file|blob|about):/;
const START_TAG = /<[a-z][^<>]*>/gi;
const LINK_ATTRIBUTE = /(\s(href|src|srcset|poster)=)(?:"([^"]*)"|'([^']*)')/gi;
/** One URL in a `srcset` attribute, such as `a.jpg` or `b.jpg` in "a.jpg 1x, b.jpg 2x". */
const SRCSET_URL = /(?<=^|,\s|[wx],)[^\s,]\S*[^\s,]/g;
/** A link that is a fragment, absolute or empty. */
const NEEDS_NO_BASE = /^\s*(#|[a-z][a-z\d+.-]*:|$)/i;

/** Returns a link as an absolute URL, or `undefined` if it is empty, malformed, too long or has an unsafe scheme. */
export function resolveLink(link: string | undefined, base?: string): string | undefined {
  const written = link?.trim();
  if (!written || written.length > MAX_URL_LENGTH) return undefined;
  const href = URL.parse(written, base)?.href;
  return href && href.length <= MAX_URL_LENGTH && !UNSAFE_SCHEME.test(href) ? href : undefined;
}

export function isWebUrl(text: string | undefined): boolean {
  return text !== undefined && /^https?:\/\/\S+$/i.test(text);
}

/** Like `resolveLink`, but accepts only http and https URLs. */
export function resolveWebLink(link: string | undefined, base?: string): string | undefined {
  const href = resolveLink(link, base);
  return isWebUrl(href) ? href : undefined;
}

/**
 * Makes the relative links in a body absolute, and leaves everything else unchanged. The engine already resolves links
 * against the item's URL, so this is needed only if the body has a different base, or the item has no URL.
 */
export function rebaseHtml(html: string, base: string): string {
  // Limit how much the body can grow. With a long base URL and many short links, it could otherwise become huge.
  let allowance = html.length * 4 + 65_536;
  const rebase = (link: string): string => {
    if (allowance < 0 || NEEDS_NO_BASE.test(link)) return link;
    allowance -= base.length;
    return resolveLink(link, base) ?? link;
  };
  return html.replace(START_TAG, (tag) =>
    tag.replace(LINK_ATTRIBUTE, (attribute, start: string, name: string, doubleQuoted?: string, quoted?: string) => {
      const value = decodeHTMLAttribute(doubleQuoted ?? quoted ?? "");
      const isList = name.toLowerCase() === "srcset" && !value.startsWith("data:");
      const rebased = isList ? value.replace(SRCSET_URL, rebase) : rebase(value);
      return rebased === value ? attribute : `${start}"${escapeAttribute(rebased)}"`;
    }),
  );
}
