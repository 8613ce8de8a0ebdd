// The feed plugin's settings, and the state that it saves between runs.
import { type FieldHints, type ProviderContext, z } from "information-aggregator/core";
import { headersSetting, loginSetting, moveLoginOutOfUrl } from "../../shared/credentials";
import type { PackedArchive } from "./identity/memory";

/** Matches a URL that has no scheme, such as `example.com:8080/feed`, and captures the host and the port. */
const URL_WITHOUT_SCHEME =
  /^(localhost|[^\s/:@?#.]+(?:\.[^\s/:@?#.]+)+|\[[\da-f:]+\]|[\w-]+(?=:\d))(?::(\d+))?(?:[/?#]|$)/i;
const LOCAL_HOST = /^(localhost|[\d.]+|\[.*\])$/i;

/**
 * Turns what people paste, such as `example.com` or a `feed://` link, into an http or https URL. Other text is
 * unchanged.
 */
function completeUrl(pasted: string): string {
  const url = pasted
    .trim()
    .replace(/^feed:(\/\/)?(?=https?:\/\/)/i, "")
    .replace(/^(feed|itpc|pcast):\/\//i, "http://")
    .replace(/^(feeds:)?\/\//i, "https://");
  const [, host, port] = URL_WITHOUT_SCHEME.exec(url) ?? [];
  if (!host || /^(\d+\.\d+|tel|sms)$/i.test(host)) return url;
  // With a port, https is assumed only if the port ends in 443. Without one, it is assumed unless the host is localhost
  // or an IP address, because those rarely have a certificate.
  const isSecure = port ? port.endsWith("443") : !LOCAL_HOST.test(host);
  return `${isSecure ? "https" : "http"}://${url}`;
}

const fields = z.object({
  url: z
    .string("must be the URL of a feed or a site")
    .overwrite(completeUrl)
    .refine((url) => /^https?:\/\/[^/]/i.test(url) && URL.canParse(url), {
      error: "must be the URL of a feed or a site, such as https://example.com/feed.xml",
    })
    .meta({
      title: "URL",
      description: "The URL of a feed, or of a site that has a feed.",
      placeholder: "https://example.com/feed.xml",
    } satisfies FieldHints),
  fullArticle: z
    .boolean()
    .optional()
    .meta({
      title: "Fetch the full article",
      description:
        "Use this for a feed that has only excerpts. It fetches each new entry's page, and stores the page's main text.",
      advanced: true,
    } satisfies FieldHints),
  login: loginSetting,
  headers: headersSetting,
});

export type FeedSettings = z.output<typeof fields>;

export const settings = fields.overwrite(moveLoginOutOfUrl);

export type FeedState = {
  /** The URL from which a feed was last read. */
  address: string;
  /** A fingerprint of the last run's settings. If they change, the feed is downloaded and read in full again. */
  settings: string;
  /** The last response's ETag and Last-Modified headers, for conditional requests. */
  etag: string;
  lastModified: string;
  /** A hash of the last response's body, which detects an unchanged feed if the server ignores conditional requests. */
  body: string;
  /** The records of recent entries, as `packRecords` writes them. */
  entries: string;
  archive: PackedArchive;
};

export type FeedContext = ProviderContext<FeedSettings, FeedState>;
