import { type FieldHints, type ProviderContext, secret, z } from "information-aggregator/core";
import { serviceAddress } from "../../shared/credentials";
import type { PagingState } from "../../shared/gap-paging";
import { maxPagesSetting, repliesSetting, repostsSetting, requireFollowed } from "../../shared/social-settings";

function accountIn(pasted: string): string {
  const [, host, name] = /^https?:\/\/([^/]+)\/(?:@|users\/)([^/?#]+)/i.exec(pasted) ?? [];
  if (!name) return pasted.replace(/^@/, "");
  return name.includes("@") ? name : `${name}@${host}`;
}

export const settings = z
  .object({
    server: serviceAddress()
      .default("https://mastodon.social")
      .meta({
        title: "Server",
        description: "For an account, choose its own server: others know only some of its posts.",
      } satisfies FieldHints),
    follow: z
      .enum(["account", "hashtag"])
      .default("account")
      .meta({ title: "Follow", labels: { account: "An account", hashtag: "A hashtag" } } satisfies FieldHints),
    account: z
      .string()
      .trim()
      .overwrite(accountIn)
      .optional()
      .meta({
        title: "Account",
        description: "Its name, or the address of its profile.",
        placeholder: "@name@mastodon.social",
        when: { follow: ["account"] },
      } satisfies FieldHints),
    hashtag: z
      .string()
      .trim()
      .overwrite((tag) => tag.replace(/^#/, ""))
      .regex(/^[^\s#,./]*$/, "must be one hashtag, such as #astronomy")
      .optional()
      .meta({ title: "Hashtag", placeholder: "#astronomy", when: { follow: ["hashtag"] } } satisfies FieldHints),
    replies: repliesSetting,
    reposts: repostsSetting,
    token: secret()
      .trim()
      .optional()
      .meta({
        title: "Access token",
        description: "For a server that shows nothing without a login. Make one under Preferences, Development.",
        advanced: true,
      } satisfies FieldHints),
    maxPages: maxPagesSetting,
  })
  .superRefine(requireFollowed);

export type MastodonState = PagingState<string>;
export type MastodonContext = ProviderContext<z.output<typeof settings>, MastodonState>;
