import { headline, type Item, summarise } from "information-aggregator/core";
import { cut, cutLine } from "../../shared/cut";
import { escapeHtml } from "../../shared/escape-html";
import { itemLink } from "../../shared/item-link";

const MAX_LISTED = 200;
const SUBJECT_LENGTH = 200;
const TITLE_LENGTH = 500;
const BODY_LENGTH = 20_000;

export type Letter = { subject: string; text: string; html: string };

type Context = { publicUrl: string };
type Entry = { title: string; url: string; byline: string; body: string };

function entryOf(item: Item, body: string | undefined, context: Context): Entry {
  const title = cutLine(headline(item), TITLE_LENGTH);
  return {
    title,
    url: itemLink(item, context),
    byline: cutLine([item.provider.name, item.author].filter(Boolean).join(" · "), TITLE_LENGTH),
    body: body === title ? "" : cut(body?.trim() ?? "", BODY_LENGTH),
  };
}

function entryText({ title, url, byline, body }: Entry): string {
  return [title, byline, body, url].filter(Boolean).join("\n");
}

// Mail readers keep only inline styles. No text colour is set, so that their dark themes work.
function entryHtml({ title, url, byline, body }: Entry): string {
  return `<div style="margin-bottom:20px">
<a href="${escapeHtml(url)}" style="font-size:16px;font-weight:600;text-decoration:none">${escapeHtml(title)}</a>
<div style="font-size:13px;opacity:.7">${escapeHtml(byline)}</div>
<div>${escapeHtml(body).replace(/\r\n?|\n/g, "<br>\n")}</div>
</div>`;
}

/** One mail for a whole batch: a lone item with its text, or a list with excerpts, the newest first. */
export function compose(items: Item[], context: Context): Letter {
  const { title, appUrl } = summarise(items, context);
  const subject = cutLine(title, SUBJECT_LENGTH);
  const entries = items
    .slice(-MAX_LISTED)
    .reverse()
    .map((item) => entryOf(item, (items.length === 1 && (item.text || item.summary)) || item.excerpt, context));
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
