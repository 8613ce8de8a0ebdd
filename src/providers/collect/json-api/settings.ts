// The JSON API plugin's settings, and the state that it saves between runs.
import { type FieldHints, type ProviderContext, webAddress, z } from "information-aggregator/core";
import { headersSetting, loginSetting, moveLoginOutOfUrl } from "../../shared/credentials";
import { fieldSetting, numbersSetting, pathSetting } from "../../shared/item-fields";
import type { LinkMemory } from "../../shared/item-keys";

const LIST_MODE = { mode: ["list"] };
const MEASUREMENT_MODE = { mode: ["measurement"] };

/** Returns the hints for a field that is shown only for the given kinds of paging. */
function onlyForPaging(...paging: string[]): FieldHints {
  return { advanced: true, when: { ...LIST_MODE, paging } };
}

const fields = z.object({
  url: webAddress().meta({ title: "URL", placeholder: "https://api.example.com/posts" } satisfies FieldHints),
  mode: z
    .enum(["list", "measurement"])
    .default("list")
    .meta({
      title: "Collect",
      labels: { list: "Each entry of a list", measurement: "Numbers over time, for a chart" },
    } satisfies FieldHints),
  listPath: pathSetting({
    title: "List path",
    description:
      "Where the entries are in the response, such as data.items. Empty paths are guessed, so try Preview first.",
    placeholder: "Automatic",
    when: LIST_MODE,
  }),
  titlePath: fieldSetting("titlePath", {
    description: "Where the title is within one entry, such as fields.name.",
    when: LIST_MODE,
  }),
  series: z
    .string()
    .trim()
    .max(200)
    .optional()
    .meta({
      title: "Series",
      description: "The name under which a chart or ticker shows these numbers.",
      placeholder: "Harbour tide",
      when: MEASUREMENT_MODE,
    } satisfies FieldHints),
  numbers: numbersSetting,
  headers: headersSetting,
  login: loginSetting,
  method: z
    .enum(["GET", "POST"])
    .default("GET")
    .meta({ title: "Method", labels: { GET: "GET", POST: "POST" }, advanced: true } satisfies FieldHints),
  body: z
    .string()
    .optional()
    .meta({
      title: "Body",
      description: "JSON or form fields. The body is not stored encrypted, so put API keys in a header instead.",
      multiline: true,
      code: true,
      advanced: true,
      when: { method: ["POST"] },
    } satisfies FieldHints),
  paging: z
    .enum(["none", "link", "next", "cursor", "page"])
    .default("none")
    .meta({
      title: "Further pages",
      labels: {
        none: "Read only the first page",
        link: "Follow the Link header",
        next: "Follow a URL in the response",
        cursor: "Send back a cursor from the response",
        page: "Count up a page number",
      },
      advanced: true,
      when: LIST_MODE,
    } satisfies FieldHints),
  nextPath: pathSetting({
    title: "Next page path",
    description: "Where the next page's URL or cursor is, starting from the top of the response.",
    placeholder: "meta.next",
    ...onlyForPaging("next", "cursor"),
  }),
  pageParameter: z
    .string()
    .trim()
    .max(200)
    .optional()
    .meta({
      title: "Parameter",
      description: 'The name under which the cursor or page number is sent. If empty, it is "cursor" or "page".',
      ...onlyForPaging("cursor", "page"),
    } satisfies FieldHints),
  maxPages: z
    .int()
    .min(1)
    .max(50)
    .default(5)
    .meta({
      title: "Maximum pages per run",
      description: "A run stops sooner if it reaches entries that are already stored.",
      ...onlyForPaging("link", "next", "cursor", "page"),
    } satisfies FieldHints),
  urlPath: fieldSetting("urlPath", { advanced: true, when: LIST_MODE }),
  datePath: fieldSetting("datePath", {
    description: "The date can be text, or a Unix time in seconds or milliseconds.",
    placeholder: "created_at",
    advanced: true,
  }),
  bodyPath: fieldSetting("bodyPath", { advanced: true, when: LIST_MODE }),
  authorPath: fieldSetting("authorPath", { advanced: true, when: LIST_MODE }),
  imagePath: fieldSetting("imagePath", { advanced: true, when: LIST_MODE }),
  tagsPath: fieldSetting("tagsPath", { advanced: true, when: LIST_MODE }),
  keyPath: fieldSetting("keyPath", {
    description: "A value that is different for each entry.",
    advanced: true,
    when: LIST_MODE,
  }),
});

export const settings = fields
  .overwrite(moveLoginOutOfUrl)
  .refine(({ mode, paging, nextPath }) => mode !== "list" || !["next", "cursor"].includes(paging) || nextPath, {
    path: ["nextPath"],
    error: "is needed to find the next page",
  });

export type ApiSettings = z.output<typeof settings>;

/** The request for one page. If it has a body, even an empty one, it is sent as a POST. */
export type ApiPageRequest = { url: string; body?: string };

/** A range of pages that a run had to leave unread, because it reached its page limit. */
export type PageGap = {
  /** The request for the first unread page. */
  next: ApiPageRequest;
  /**
   * The entries at which the gap ends, as hashes of their keys. They are the ones that were on the first page before
   * the run that left the gap. State that an earlier release saved does not have them.
   */
  until?: string[];
  /** How many times the API has rejected a request for one of these pages. */
  refusals?: number;
};

/** Records which pages of a list have been read. */
export type ListCoverage = {
  /**
   * A fingerprint of the settings that determine the pages and the keys. When they change, the coverage is discarded.
   */
  list: string;
  /** Hashes of the keys of the entries that were on the first page when it was last read. */
  top: string[];
  /** The oldest gap comes first. */
  gaps: PageGap[];
  /**
   * Set if the list adds new entries at its end, and no run has reached the end yet. Until one does, the entries in its
   * gaps are stored as backfill.
   */
  historyUnread?: boolean;
};

export type ApiState = {
  coverage: ListCoverage;
  /** A fingerprint of the settings with which a run last found entries. */
  settings: string;
  links: LinkMemory;
};

export type ApiContext = ProviderContext<ApiSettings, ApiState>;
