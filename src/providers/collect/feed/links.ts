import { decodeHTMLAttribute } from "entities/decode";
import { escapeAttribute } from "entities/escape";

const LONGEST_ADDRESS = 8192;
const UNSAFE_SCHEME = /^(javascript|vbscript|data|file|blob|about):/;
const START_TAG = /<[a-z][^<>]*>/gi;
const LINK_ATTRIBUTE = /(\s(href|src|srcset|poster)=)(?:"([^"]*)"|'([^']*)')/gi;
const NEEDS_NO_BASE = /^\s*(#|[a-z][a-z\d+.-]*:|$)/i;

/** The full address of a link, unless it is empty, malformed, or would run code when followed. */
export function resolveLink(link: string | undefined, base?: string): string | undefined {
  const written = link?.trim();
  if (!written || written.length > LONGEST_ADDRESS) return undefined;
  const href = URL.parse(written, base)?.href;
  return href && href.length <= LONGEST_ADDRESS && !UNSAFE_SCHEME.test(href) ? href : undefined;
}

export function isWebAddress(text: string | undefined): boolean {
  return text !== undefined && /^https?:\/\/\S+$/i.test(text);
}

export function resolveWebLink(link: string | undefined, base?: string): string | undefined {
  const href = resolveLink(link, base);
  return isWebAddress(href) ? href : undefined;
}

/**
 * Makes the relative links of a body absolute, and leaves all else as it came. The engine resolves them against the
 * item's address, so this is only for a body that has another base.
 */
export function rebaseHtml(html: string, base: string): string {
  // A long base under many short links would otherwise multiply the body's size.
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
      const rebased = isList ? value.replace(/(?<=^|,\s|[wx],)[^\s,]\S*[^\s,]/g, rebase) : rebase(value);
      return rebased === value ? attribute : `${start}"${escapeAttribute(rebased)}"`;
    }),
  );
}
