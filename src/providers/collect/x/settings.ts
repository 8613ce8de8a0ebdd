import { type FieldHints, type ProviderContext, secret, z } from "information-aggregator/core";
import { serviceAddress } from "../../shared/credentials";
import type { PagingState } from "../../shared/gap-paging";
import { maxPagesSetting, repliesSetting, repostsSetting, requireFollowed } from "../../shared/social-settings";

export const settings = z
  .object({
    token: secret()
      .trim()
      .min(1, "must be filled in")
      .meta({
        title: "Bearer token",
        description: "From your app in X's developer console. X may charge for each post that is read.",
      } satisfies FieldHints),
    follow: z
      .enum(["account", "search"])
      .default("account")
      .meta({ title: "Follow", labels: { account: "An account", search: "A search or hashtag" } } satisfies FieldHints),
    account: z
      .string()
      .trim()
      .overwrite((pasted) => /(?:x|twitter)\.com\/(\w+)/i.exec(pasted)?.[1] ?? pasted.replace(/^@/, ""))
      .regex(/^\w{0,15}$/, "must be a user name, such as @NASA")
      .optional()
      .meta({
        title: "Account",
        description: "Its user name, or the address of its profile.",
        placeholder: "@NASA",
        when: { follow: ["account"] },
      } satisfies FieldHints),
    search: z
      .string()
      .trim()
      .optional()
      .meta({
        title: "Search",
        description: "In X's own query language. It reaches back seven days.",
        placeholder: "#astronomy lang:en",
        when: { follow: ["search"] },
      } satisfies FieldHints),
    replies: repliesSetting.meta({ title: "Include replies", description: "In a search, a thread's later posts too." }),
    reposts: repostsSetting,
    apiUrl: serviceAddress()
      .default("https://api.x.com")
      .meta({ title: "API address", advanced: true } satisfies FieldHints),
    maxPages: maxPagesSetting,
  })
  .superRefine(requireFollowed);

export type XState = PagingState<string> & {
  /** Kept because each look-up counts against the owner's allowance. `asked` is the setting that led to it. */
  account: { asked: string; id: string };
};
export type XContext = ProviderContext<z.output<typeof settings>, XState>;
