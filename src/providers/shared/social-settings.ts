import { type FieldHints, z } from "information-aggregator/core";

export const repliesSetting = z
  .boolean()
  .default(false)
  .meta({
    title: "Include replies",
    description: "An author's own threads are collected either way.",
  } satisfies FieldHints);

export const repostsSetting = z
  .boolean()
  .default(true)
  .meta({ title: "Include reposts", when: { follow: ["account"] } } satisfies FieldHints);

export const maxPagesSetting = z
  .number()
  .int()
  .min(1)
  .max(50)
  .default(10)
  .meta({
    title: "Pages in a run",
    description: "What does not fit is collected by the next run.",
    advanced: true,
  } satisfies FieldHints);

/** Checks that the setting which `follow` names is filled in. */
export function requireFollowed(config: { follow: string } & Record<string, unknown>, check: z.RefinementCtx): void {
  if (!config[config.follow]) check.addIssue({ code: "custom", path: [config.follow], message: "must be filled in" });
}
