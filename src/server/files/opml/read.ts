import { decodeHTMLStrict } from "entities";
import { Parser } from "htmlparser2";
import { LIMITS } from "../../model/limits";
import type { Skipped } from "../../model/views";
import { lineCounter } from "../lines";
import { quoted, unreadable } from "../refusal";
import { noteSkipped } from "../skipped";

export type Subscription = { url: string; name?: string; folder?: string; siteUrl?: string };
export type Subscriptions = Skipped & { feeds: (Subscription & { line: number })[] };

const NAME_LENGTH = 200;
/** The parser's work on each tag grows with the number that are open. */
const DEEPEST = 2000;

/** Only references that end in a semicolon are decoded, so `?a=1&copy=2` stays an address. */
function attribute(value = ""): string | undefined {
  const text = decodeHTMLStrict(value).replace(/[\s\p{Cc}]+/gu, " ");
  return text.trim() || undefined;
}

function shortened(name?: string): string | undefined {
  return name?.slice(0, NAME_LENGTH).toWellFormed().trim();
}

/** The feeds of an OPML file, however badly formed. A folder within a folder is named "Outer / Inner". */
export function readOpml(text: string): Subscriptions {
  const found: Subscriptions = { feeds: [], skipped: 0, problems: [] };
  const lineAt = lineCounter(text);
  const folders: (string | undefined)[] = [];
  let isOpml = false;

  function openOutline(attributes: Record<string, string>): string | undefined {
    const [line, folder] = [lineAt(parser.startIndex), folders.at(-1)];
    const isFeed = /^(rss|atom|feed)$/i.test(attributes.type ?? "");
    const url = attribute(attributes.xmlurl) ?? (isFeed ? attribute(attributes.url) : undefined);
    const name = shortened(attribute(attributes.text) ?? attribute(attributes.title));
    if (url) found.feeds.push({ line, url, name: name === url ? undefined : name, folder });
    else if (isFeed || attributes.url || attributes.htmlurl)
      noteSkipped(found, { line, cause: `${quoted(name ?? "")} has no feed address (xmlUrl).` });
    else if (name) return shortened(folder ? `${folder} / ${name}` : name);
    return folder;
  }

  const parser = new Parser(
    {
      onopentag(tag, attributes): void {
        isOpml ||= tag === "opml" || tag === "outline";
        folders.push(tag === "outline" ? openOutline(attributes) : folders.at(-1));
        if (folders.length > DEEPEST) throw unreadable(`Line ${lineAt(parser.startIndex)} is nested too deep to read.`);
        if (found.feeds.length > LIMITS.opmlFeeds)
          throw unreadable(`The file lists more than ${LIMITS.opmlFeeds} feeds, which is the limit. Split it.`);
      },
      onclosetag: () => void folders.pop(),
    },
    { xmlMode: true, lowerCaseTags: true, lowerCaseAttributeNames: true, decodeEntities: false },
  );
  parser.end(text);

  if (!isOpml) throw unreadable("The file is not OPML: it has no <opml> element. Export one from your feed reader.");
  if (!/<\/(opml|body)\s*>/i.test(text))
    noteSkipped(found, { line: lineAt(text.length), cause: "The file breaks off here, so feeds may be missing." });
  return found;
}
