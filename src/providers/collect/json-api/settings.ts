import { type FieldHints, type ProviderContext, webAddress, z } from "information-aggregator/core";
import { headersSetting, loginSetting, withLoginApart } from "../../shared/credentials";
import { fieldSetting, numbersSetting, pathSetting } from "../../shared/field-settings";
import type { LinkMemory } from "../../shared/link-keys";
import type { Target } from "./request";

const list = { mode: ["list"] };
const measurement = { mode: ["measurement"] };
const paged = (...paging: string[]): FieldHints => ({ advanced: true, when: { ...list, paging } });

const fields = z.object({
  url: webAddress().meta({ title: "Address", placeholder: "https://api.example.com/posts" } satisfies FieldHints),
  mode: z
    .enum(["list", "measurement"])
    .default("list")
    .meta({
      title: "Collect",
      labels: { list: "Each entry of a list", measurement: "Numbers over time, for a chart" },
    } satisfies FieldHints),
  listPath: pathSetting({
    title: "List path",
    description: "Where the entries are, such as data.items. Try Preview first: empty paths are guessed.",
    placeholder: "Automatic",
    when: list,
  }),
  titlePath: fieldSetting("titlePath", { description: "Within one entry, such as fields.name.", when: list }),
  series: z
    .string()
    .trim()
    .max(200)
    .optional()
    .meta({
      title: "Series",
      description: "Its name in a chart or ticker.",
      placeholder: "Harbour tide",
      when: measurement,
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
      description: "JSON or form fields. It is not encrypted, so put keys in a header.",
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
        none: "Read only the first",
        link: "Follow the Link header",
        next: "Follow an address in the answer",
        cursor: "Send back a cursor from the answer",
        page: "Count up a page number",
      },
      advanced: true,
      when: list,
    } satisfies FieldHints),
  nextPath: pathSetting({
    title: "Next page path",
    description: "The path of the address or cursor, from the top of the answer.",
    placeholder: "meta.next",
    ...paged("next", "cursor"),
  }),
  pageParameter: z
    .string()
    .trim()
    .max(200)
    .optional()
    .meta({
      title: "Parameter",
      description: 'The name to send it under. Left empty: "cursor" or "page".',
      ...paged("cursor", "page"),
    } satisfies FieldHints),
  maxPages: z
    .int()
    .min(1)
    .max(50)
    .default(5)
    .meta({
      title: "Most pages in a run",
      description: "A run stops sooner when it reaches entries that it has.",
      ...paged("link", "next", "cursor", "page"),
    } satisfies FieldHints),
  urlPath: fieldSetting("urlPath", { advanced: true, when: list }),
  datePath: fieldSetting("datePath", {
    description: "The date may be written out, or Unix seconds or milliseconds.",
    placeholder: "created_at",
    advanced: true,
  }),
  bodyPath: fieldSetting("bodyPath", { advanced: true, when: list }),
  authorPath: fieldSetting("authorPath", { advanced: true, when: list }),
  imagePath: fieldSetting("imagePath", { advanced: true, when: list }),
  tagsPath: fieldSetting("tagsPath", { advanced: true, when: list }),
  keyPath: fieldSetting("keyPath", { description: "What tells one entry from another.", advanced: true, when: list }),
});

export const settings = fields
  .overwrite(withLoginApart)
  .refine(({ mode, paging, nextPath }) => mode !== "list" || !["next", "cursor"].includes(paging) || nextPath, {
    path: ["nextPath"],
    error: "is needed to find the next page",
  });

export type Settings = z.output<typeof settings>;

/** Pages that a run had to leave unread. */
export type Gap = {
  /** The request for the first of them. */
  next: Target;
  /** The keys of the first page in the run before, where the gap ends. Earlier releases did not record them. */
  until?: string[];
  /** How often a page of it was refused. */
  refusals?: number;
};

/** How far a list of several pages has been read. */
export type Coverage = {
  /** A fingerprint of the settings that choose the pages and the keys. */
  list: string;
  /** The keys of the first page, as last read. */
  top: string[];
  /** The oldest first. */
  gaps: Gap[];
  /** The list grows at its end, and no run has reached that yet. Until one does, its gaps are backfill. */
  historyUnread?: boolean;
};

export type ApiState = {
  coverage: Coverage;
  /** A fingerprint of the settings under which a run last found entries. */
  settings: string;
  links: LinkMemory;
};

export type ApiContext = ProviderContext<Settings, ApiState>;
