import { type FieldHints, type ProviderContext, secret, z } from "information-aggregator/core";
import { serviceAddress } from "../../shared/credentials";
import type { PagingState } from "../../shared/gap-paging";
import { maxPagesSetting, repliesSetting, repostsSetting, requireFollowed } from "../../shared/social-settings";
import type { Place } from "./place";

function handleIn(pasted: string): string {
  const name = /\/profile\/([^/?#]+)/.exec(pasted)?.[1] ?? pasted.replace(/^@/, "");
  return /^[a-z\d-]+$/i.test(name) ? `${name}.bsky.social` : name;
}

const handle = z.string().trim().overwrite(handleIn).optional();

export const settings = z
  .object({
    follow: z
      .enum(["account", "search"])
      .default("account")
      .meta({ title: "Follow", labels: { account: "An account", search: "A search or hashtag" } } satisfies FieldHints),
    account: handle.meta({
      title: "Account",
      description: "Its handle, or the address of its profile.",
      placeholder: "name.bsky.social",
      when: { follow: ["account"] },
    } satisfies FieldHints),
    search: z
      .string()
      .trim()
      .optional()
      .meta({ title: "Search", placeholder: "#astronomy", when: { follow: ["search"] } } satisfies FieldHints),
    replies: repliesSetting,
    reposts: repostsSetting,
    identifier: handle.meta({
      title: "Your handle",
      description: "Needed for a search, and for an account that hides from people who are not logged in.",
    } satisfies FieldHints),
    appPassword: secret()
      .trim()
      .optional()
      .meta({
        title: "App password",
        description: "Make one in Bluesky's settings, under Privacy and security. It is not your usual password.",
      } satisfies FieldHints),
    apiUrl: serviceAddress()
      .default("https://public.api.bsky.app")
      .meta({ title: "API address", description: "Used without a login.", advanced: true } satisfies FieldHints),
    loginUrl: serviceAddress()
      .default("https://bsky.social")
      .meta({ title: "Your account's server", description: "Used with a login.", advanced: true } satisfies FieldHints),
    maxPages: maxPagesSetting,
  })
  .superRefine(requireFollowed)
  .superRefine((config, check) => {
    if (config.follow !== "search" && !config.appPassword) return;
    for (const field of ["identifier", "appPassword"] as const)
      if (!config[field]) check.addIssue({ code: "custom", path: [field], message: "must be filled in, to log in" });
  });

export type BlueskyState = PagingState<Place>;
export type BlueskyContext = ProviderContext<z.output<typeof settings>, BlueskyState>;
