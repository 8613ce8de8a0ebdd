// Builds the subject and the plain-text and HTML bodies of an email about a batch of items.
import { headline, type Item, summarise } from "information-aggregator/core";
import { itemLink } from "../../shared/alert-messages";
import { escapeHtml, truncate, truncateLine } from "../../shared/text";

const MAX_LISTED = 200;
const SUBJECT_LENGTH = 200;
const TITLE_LENGTH = 500;
const BODY_LENGTH = 20_000;

type MailContent = { subject: string; text: string; html: string };
type Context = { publicUrl: string };
type Entry = { title: string; url: string; byline: string; body: string };

function toEntry(item: Item, body: string | undefined, context: Context): Entry {
  const title = truncateLine(headline(item), TITLE_LENGTH);
  return {
    title,
    url: itemLink(item, context),
    byline: truncateLine([item.provider.name, item.author].filter(Boolean).join(" · "), TITLE_LENGTH),
    body: body === title ? "" : truncate(body?.trim() ?? "", BODY_LENGTH),
  };
}

function entryText({ title, url, byline, body }: Entry): string {
  return [title, byline, body, url].filter(Boolean).join("\n");
}

/** The styles are inline, because mail clients drop all others. No text colour is set, so that dark themes work. */
function entryHtml({ title, url, byline, body }: Entry): string {
  return `<div style="margin-bottom:20px">
<a href="${escapeHtml(url)}" style="font-size:16px;font-weight:600;text-decoration:none">${escapeHtml(title)}</a>
<div style="font-size:13px;opacity:.7">${escapeHtml(byline)}</div>
<div>${escapeHtml(body).replace(/\r\n?|\n/g, "<br>\n")}</div>
</div>`;
}

/** Returns one email for a whole batch. A single item is shown with its text, and several as excerpts, newest first. */
export function composeMail(items: Item[], context: Context): MailContent {
  const { title, appUrl } = summarise(items, context);
  const subject = truncateLine(title, SUBJECT_LENGTH);
  const entries = items
    .slice(-MAX_LISTED)
    .reverse()
    .map((item) => {
      const body = items.length === 1 ? item.text || item.summary || item.excerpt : item.excerpt;
      return toEntry(item, body, context);
    });
  const rest = items.length - entries.length;
  const closing = rest ? `And ${rest} more in InformationAggregator` : "Open in InformationAggregator";
  return {
    subject,
    text: `${[...entries.map(entryText), `${closing}: ${appUrl}`].join("\n\n")}\n`,
    html: `<!doctype html>
<html><head><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<title>${escapeHtml(subject)}</title></head>
<body><div style="max-width:640px;font:15px/1.5 system-ui,sans-serif;overflow-wrap:anywhere">
${entries.map(entryHtml).join("\n")}
<p style="font-size:13px"><a href="${escapeHtml(appUrl)}">${closing}</a></p>
</div></body></html>`,
  };
}
