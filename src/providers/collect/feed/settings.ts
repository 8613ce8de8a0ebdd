import { type FieldHints, type ProviderContext, z } from "information-aggregator/core";
import { headersSetting, loginSetting, withLoginApart } from "../../shared/credentials";
import type { PackedArchive } from "./identity/archive";

const BARE_ADDRESS = /^(localhost|[^\s/:@?#.]+(?:\.[^\s/:@?#.]+)+|\[[\da-f:]+\]|[\w-]+(?=:\d))(?::(\d+))?(?:[/?#]|$)/i;
const LOCAL_HOST = /^(localhost|[\d.]+|\[.*\])$/i;

/** Completes an address as people paste it. What cannot be completed is left for the check to refuse. */
function completeAddress(pasted: string): string {
  const address = pasted
    .trim()
    .replace(/^feed:(\/\/)?(?=https?:\/\/)/i, "")
    .replace(/^(feed|itpc|pcast):\/\//i, "http://")
    .replace(/^(feeds:)?\/\//i, "https://");
  const [, host, port] = BARE_ADDRESS.exec(address) ?? [];
  if (!host || /^(\d+\.\d+|tel|sms)$/i.test(host)) return address;
  // What is reached by number, or on a port of its own, seldom has a certificate.
  const secure = port ? port.endsWith("443") : !LOCAL_HOST.test(host);
  return `${secure ? "https" : "http"}://${address}`;
}

const fields = z.object({
  url: z
    .string("must be the address of a feed or a site")
    .overwrite(completeAddress)
    .refine((address) => /^https?:\/\/[^/]/i.test(address) && URL.canParse(address), {
      error: "must be the web address of a feed or a site, such as https://example.com/feed.xml",
    })
    .meta({
      title: "Address",
      description: "A feed, or a site that has one.",
      placeholder: "https://example.com/feed.xml",
    } satisfies FieldHints),
  fullArticle: z
    .boolean()
    .optional()
    .meta({
      title: "Fetch the full article",
      description: "For a feed that gives only excerpts: each new entry's page is fetched, and its main text kept.",
      advanced: true,
    } satisfies FieldHints),
  login: loginSetting,
  headers: headersSetting,
});

export type Settings = z.output<typeof fields>;

export const settings = fields.overwrite(withLoginApart);

export type FeedState = {
  /** The address from which a feed was last read. */
  address: string;
  /** A fingerprint of the settings that the rest was learned under. */
  settings: string;
  etag: string;
  lastModified: string;
  /** A fingerprint of the last body. */
  body: string;
  /** The remembered entries, packed. */
  entries: string;
  archive: PackedArchive;
};

export type FeedContext = ProviderContext<Settings, FeedState>;
