import sanitizeHtml from "sanitize-html";
import { escapeMarkup } from "./escape";
import { readHtml } from "./read-html";
import { httpUrlOf } from "./urls";

const ALLOWED_TAGS = [
  ...sanitizeHtml.defaults.allowedTags.filter((tag) => !["main", "nav"].includes(tag)),
  ...["img", "picture", "audio", "video", "source", "del", "ins", "details", "summary"],
];

const ALLOWED_ATTRIBUTES = {
  "*": ["lang", "dir", "title"],
  a: ["href", "rel", "target"],
  img: ["src", "alt", "width", "height", "loading", "referrerpolicy"],
  audio: ["src", "controls", "preload"],
  video: ["src", "poster", "controls", "preload", "width", "height"],
  source: ["src", "type"],
  ol: ["start", "reversed"],
  td: ["colspan", "rowspan"],
  th: ["colspan", "rowspan", "scope"],
  time: ["datetime"],
};

const INLINE_IMAGE = /^data:image\/(png|gif|jpeg|webp|avif);base64,/i;

function tag(tagName: string, attributes: Record<string, string | undefined>): sanitizeHtml.Tag {
  const present = Object.entries(attributes).filter((entry): entry is [string, string] => entry[1] !== undefined);
  return { tagName, attribs: Object.fromEntries(present) };
}

// Limits against hostile HTML, which no real page comes near. The parser's time grows with the square of the depth, and
// resolving a relative URL adds the length of the base URL to the output.
const MAX_DEPTH = 500;
const MAX_TAGS = 100_000;
const MAX_ADDED_LENGTH = 2_000_000;

/**
 * Matches `<img>` and `<source>` tags whose `src` was dropped, so that they can be removed. `sanitiseMarkup` always
 * writes `src` as the first attribute. sanitize-html's own `exclusiveFilter` is too slow for this, since it copies all
 * of its output for each tag that it removes.
 */
const WITHOUT_SOURCE = /<(?:img|source)(?! src=)[^<>]*>/g;

class TooCostly extends Error {}

/**
 * Makes collected HTML safe to show. All HTML that leaves the store goes through this function. Relative URLs are
 * resolved against `base`, the item's URL, and are dropped if there is none, since they would point into this app. HTML
 * that exceeds the limits above is reduced to its text.
 */
export function sanitise(html: string, base?: string | null): string {
  try {
    return sanitiseMarkup(html, base);
  } catch (error) {
    if (!(error instanceof TooCostly)) throw error;
    return `<p>${escapeMarkup(readHtml(html).text.replace(/\s+/g, " ").trim())}</p>`;
  }
}

function sanitiseMarkup(html: string, base?: string | null): string {
  let depth = 0;
  let tags = 0;
  let added = 0;
  const resolve = (url?: string): string | undefined => {
    if (!url || URL.canParse(url)) return httpUrlOf(url);
    added += base?.length ?? 0;
    if (added > MAX_ADDED_LENGTH) throw new TooCostly();
    return httpUrlOf(url, base);
  };
  const link = (href?: string): sanitizeHtml.Tag =>
    tag("a", {
      href: href?.startsWith("mailto:") ? href : resolve(href),
      target: "_blank",
      rel: "noopener noreferrer",
    });
  const player: sanitizeHtml.Transformer = (name, given) =>
    tag(name, {
      ...given,
      src: resolve(given.src),
      poster: resolve(given.poster),
      controls: "controls",
      preload: "none",
    });

  const markup = sanitizeHtml(html, {
    allowedTags: ALLOWED_TAGS,
    allowedAttributes: ALLOWED_ATTRIBUTES,
    allowedSchemes: ["http", "https", "mailto"],
    allowedSchemesByTag: { img: ["http", "https", "data"] },
    nonTextTags: ["script", "style", "textarea", "option", "title", "template", "svg"],
    selfClosing: [...sanitizeHtml.defaults.selfClosing, "source"],
    onOpenTag(): void {
      if (++depth > MAX_DEPTH || ++tags > MAX_TAGS) throw new TooCostly();
    },
    onCloseTag: () => depth--,
    transformTags: {
      a: (_, given) => link(given.href),
      // An embedded player would need to run its site's scripts, so it is replaced by a link to it.
      iframe: (_, given) => ({ ...link(given.src), text: resolve(given.src) ? "Open the embedded content" : "" }),
      img: (name, given) => {
        const { src: written, "data-src": lazy, ...others } = given;
        const src = resolve(lazy) ?? (INLINE_IMAGE.test(written ?? "") ? written : resolve(written));
        return tag(name, { src, ...others, alt: given.alt ?? "", loading: "lazy", referrerpolicy: "no-referrer" });
      },
      audio: player,
      video: player,
      source: (name, given) => tag(name, { src: resolve(given.src), type: given.type }),
    },
  });
  return markup.replace(WITHOUT_SOURCE, "");
}
