/** The namespaces that an element declares, as vocabularies by prefix, over those of its ancestors. */
export type Scope = { vocabularies: Map<string, string>; outer?: Scope };

const FOREIGN = "foreign";

// Addresses are compared without their scheme, letter case and last separator, which publishers get wrong.
const VOCABULARIES = new Map(
  Object.entries({
    "purl.org/rss/1.0": "rss",
    "my.netscape.com/rdf/simple/0.9": "rss",
    "channel.netscape.com/rdf/simple/0.9": "rss",
    "backend.userland.com/rss2": "rss",
    "backend.userland.com/rss": "rss",
    "blogs.law.harvard.edu/tech/rss": "rss",
    "w3.org/2005/atom": "atom",
    "purl.org/atom/ns": "atom",
    "w3.org/1999/02/22-rdf-syntax-ns": "rdf",
    "w3.org/1999/xhtml": "xhtml",
    "purl.org/dc/elements/1.1": "dc",
    "purl.org/dc/elements/1.0": "dc",
    "purl.org/dc/terms": "dcterms",
    "purl.org/rss/1.0/modules/content": "content",
    "purl.oclc.org/net/rss_2.0/enc": "enc",
    "search.yahoo.com/mrss": "media",
    "video.search.yahoo.com/mrss": "media",
    "rssboard.org/media-rss": "media",
    "itunes.com/dtds/podcast-1.0.dtd": "itunes",
    "rssnamespace.org/feedburner/ext/1.0": "feedburner",
    "webfeeds.org/rss/1.0": "webfeeds",
  }),
);

/** The scope inside an element. `home` is the vocabulary of the feed's format. */
export function scopeOf(attributes: Map<string, string>, outer: Scope | undefined, home: string): Scope {
  const vocabularies = new Map<string, string>(outer ? [] : [["", home]]);
  for (const [name, value] of attributes) {
    if (name !== "xmlns" && !name.startsWith("xmlns:")) continue;
    const prefix = name.slice("xmlns:".length);
    const address = value
      .trim()
      .toLowerCase()
      .replace(/^https?:\/\/(www\.)?|[/#]$/g, "");
    // Whatever the root calls its default namespace, the format's own elements are in it.
    const isHome = address === "" || (!outer && prefix === "" && VOCABULARIES.get(address) !== "rdf");
    vocabularies.set(prefix, isHome ? home : (VOCABULARIES.get(address) ?? FOREIGN));
  }
  return outer && vocabularies.size === 0 ? outer : { vocabularies, outer };
}

/** A name such as "dc:creator", whichever prefix it was written with. An undeclared prefix is taken at its word. */
export function qualify(written: string, scope: Scope): string {
  const colon = written.indexOf(":");
  const prefix = colon < 0 ? "" : written.slice(0, colon);
  for (let current: Scope | undefined = scope; current; current = current.outer) {
    const vocabulary = current.vocabularies.get(prefix);
    if (vocabulary) return `${vocabulary}:${written.slice(colon + 1)}`;
  }
  return written;
}
