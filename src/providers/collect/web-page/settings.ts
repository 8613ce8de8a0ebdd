// The web page plugin's settings, and the state that it saves between runs.
import { compile } from "css-select";
import { type FieldHints, type ProviderContext, webAddress, z } from "information-aggregator/core";
import { headersSetting, loginSetting, moveLoginOutOfUrl } from "../../shared/credentials";
import type { LinkMemory } from "../../shared/item-keys";

const ITEMS_MODE = { mode: ["items"] };
const WATCH_MODE = { mode: ["watch"] };

function isSelector(text: string): boolean {
  try {
    compile(text);
    // css-select accepts an unfinished selector such as "ul >", and treats it as "ul > *". That is probably a mistake.
    return !/[>+~]$/.test(text);
  } catch {
    return false;
  }
}

function selectorSetting(hints: FieldHints): z.ZodOptional<z.ZodString> {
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
    url: webAddress().meta({ title: "URL", placeholder: "https://example.com/news" } satisfies FieldHints),
    mode: z
      .enum(["items", "watch"])
      .default("items")
      .meta({
        title: "Collect",
        labels: { items: "Each entry that the page lists", watch: "Each change to the page" },
      } satisfies FieldHints),
    itemSelector: selectorSetting({
      title: "Entry selector",
      description:
        "A CSS selector for each entry, such as li.story. Empty selectors are guessed, so try Preview first.",
      when: ITEMS_MODE,
    }),
    titleSelector: selectorSetting({
      title: "Title selector",
      description: "Where the title is within one entry, such as h2.",
      when: ITEMS_MODE,
    }),
    linkSelector: selectorSetting({ title: "Link selector", advanced: true, when: ITEMS_MODE }),
    dateSelector: selectorSetting({ title: "Date selector", advanced: true, when: ITEMS_MODE }),
    summarySelector: selectorSetting({ title: "Summary selector", advanced: true, when: ITEMS_MODE }),
    imageSelector: selectorSetting({ title: "Picture selector", advanced: true, when: ITEMS_MODE }),
    watchSelector: selectorSetting({
      title: "Part to watch",
      description: "A CSS selector, such as #prices. Only changes to the text count, not changes to the markup.",
      placeholder: "The page's main content",
      when: WATCH_MODE,
    }),
    ignoreSelector: selectorSetting({
      title: "Parts to ignore",
      description: "A CSS selector for parts whose changes do not matter, such as a clock or a visitor count.",
      placeholder: ".clock, .advert",
      when: WATCH_MODE,
    }),
    headers: headersSetting,
    login: loginSetting,
  })
  .overwrite(moveLoginOutOfUrl);

export type WebPageSettings = z.output<typeof settings>;

/** The text of the watched part of a page, when it was last read. */
export type WatchSnapshot = {
  /** A fingerprint of the URL and the selectors that it was read with. */
  of: string;
  lines: string[];
  /**
   * True if the page already looked like a login or error page when watching began. Later runs then accept a page that
   * looks like one, instead of failing.
   */
  suspect: boolean;
};

export type WebPageState = {
  /**
   * A fingerprint of the settings of the last successful run. `etag` and `lastModified` are used only while it matches.
   */
  settings: string;
  etag: string;
  lastModified: string;
  snapshot: WatchSnapshot;
  links: LinkMemory;
};

export type WebPageContext = ProviderContext<WebPageSettings, WebPageState>;
