import { htmlToLine } from "./text";

const LONGEST_QUOTE = 80;

/** Says what came in place of a feed, so that the owner can tell a login page from an outage or a wrong address. */
export function notAFeed(text: string, { site, hadFeed }: { site: string; hadFeed: boolean }): Error {
  if (!/\S/.test(text)) return new Error(`${site} sent an empty answer, not a feed.`);

  if (!/<(!doctype html|html|head|body|h1|form)[\s>]/i.test(text)) {
    const start = htmlToLine(text.slice(0, 1000)).slice(0, LONGEST_QUOTE);
    const quote = start && !start.includes("\ufffd") ? ` It starts: "${start.toWellFormed()}".` : "";
    return new Error(`${site} sent something that is not an RSS, Atom or JSON feed.${quote} Check the address.`);
  }

  const title = htmlToLine(/<title[^<>]*>([^<]*)/i.exec(text)?.[1] ?? "").slice(0, LONGEST_QUOTE);
  const page = `${site} sent a web page${title ? ` ("${title.toWellFormed()}")` : ""}, not a feed.`;
  if (/type=["']?password/i.test(text)) {
    return new Error(`${page} It asks for a login: add one, or a Cookie header, to the settings.`);
  }
  if (hadFeed) return new Error(`${page} The site may be down or want a login, or the feed may have moved.`);
  return new Error(`${page} The page names no feed: look for an RSS or Atom link on the site, and use that address.`);
}
