import { compile } from "css-select";
import { type FieldHints, type ProviderContext, webAddress, z } from "information-aggregator/core";
import { headersSetting, loginSetting, withLoginApart } from "../../shared/credentials";
import type { LinkMemory } from "../../shared/link-keys";

const items = { mode: ["items"] };
const watch = { mode: ["watch"] };

function isSelector(text: string): boolean {
  try {
    compile(text);
    // The library would read a selector that breaks off, such as "ul >", as if it ended in "*".
    return !/[>+~]$/.test(text);
  } catch {
    return false;
  }
}

function selector(hints: FieldHints): z.ZodOptional<z.ZodString> {
  return z
    .string()
    .trim()
    .max(500)
    .refine((text) => !text || isSelector(text), "is not a CSS selector. Write it like article, .price or #news > li")
    .optional()
    .meta({ placeholder: "Automatic", code: true, ...hints });
}

export const settings = z
  .object({
    url: webAddress().meta({ title: "Address", placeholder: "https://example.com/news" } satisfies FieldHints),
    mode: z
      .enum(["items", "watch"])
      .default("items")
      .meta({
        title: "Collect",
        labels: { items: "Each entry that the page lists", watch: "Each change to the page" },
      } satisfies FieldHints),
    itemSelector: selector({
      title: "Entry selector",
      description: "CSS for each entry, such as li.story. Try Preview first: empty selectors are guessed.",
      when: items,
    }),
    titleSelector: selector({ title: "Title selector", description: "Within one entry, such as h2.", when: items }),
    linkSelector: selector({ title: "Link selector", advanced: true, when: items }),
    dateSelector: selector({ title: "Date selector", advanced: true, when: items }),
    summarySelector: selector({ title: "Summary selector", advanced: true, when: items }),
    imageSelector: selector({ title: "Picture selector", advanced: true, when: items }),
    watchSelector: selector({
      title: "Part to watch",
      description: "A CSS selector, such as #prices. Its text is compared, not its markup.",
      placeholder: "The page's main content",
      when: watch,
    }),
    ignoreSelector: selector({
      title: "Parts to ignore",
      description: "Whatever changes without being news, such as a clock or a visitor count.",
      placeholder: ".clock, .advert",
      when: watch,
    }),
    headers: headersSetting,
    login: loginSetting,
  })
  .overwrite(withLoginApart);

export type Settings = z.output<typeof settings>;

/** What a watched part said when it was last read. */
export type Snapshot = {
  /** The address and selectors that it was read with. */
  of: string;
  lines: string[];
  /** Whether the page looked like a login or error page from the start. */
  suspect: boolean;
};

export type PageState = {
  /** The settings that the validators were learned under. */
  settings: string;
  etag: string;
  lastModified: string;
  snapshot: Snapshot;
  links: LinkMemory;
};

export type PageContext = ProviderContext<Settings, PageState>;
