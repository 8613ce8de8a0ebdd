// Schemas for settings that several plugins have. The settings for logins and headers are in `credentials.ts`.
import { type FieldHints, secret, webAddress, z } from "information-aggregator/core";

/** A host name, an IPv4 address, or an IPv6 address with or without brackets. */
const HOST = /^([\w.-]+|\[?[\da-f]*:[\da-f]*:[\da-f:.]*\]?)$/i;

function containsLogin(url: string): boolean {
  const parsed = URL.parse(url);
  return Boolean(parsed?.username || parsed?.password);
}

/** The base URL of a service. It is not stored as a secret, so it must not contain a user name or password. */
export function serviceUrlSetting(): z.ZodURL {
  return webAddress().refine((url) => !containsLogin(url), "must not contain a user name or password");
}

/** A URL that is stored as a secret because anyone who knows it can post to it, such as a chat service's webhook. */
export function secretUrlSetting(): z.ZodString {
  return secret()
    .trim()
    .refine((url) => /^https?:\/\/[^/]/i.test(url) && URL.canParse(url), {
      error: "must be a full URL that starts with https:// or http://",
    });
}

/** A mail server's host. Brackets around an IPv6 address are removed, because no certificate would match with them. */
export function hostSetting(title: string, example: string): z.ZodString {
  return z
    .string()
    .trim()
    .regex(HOST, `must be only a host name, such as ${example}`)
    .overwrite((host) => host.replace(/^\[|\]$/g, ""))
    .meta({ title, placeholder: example } satisfies FieldHints);
}

export function portSetting(hints: FieldHints): z.ZodOptional<z.ZodInt> {
  return z
    .int()
    .min(1)
    .max(65535)
    .optional()
    .meta({ title: "Port", ...hints });
}

/** Chooses which number in an item's `data` a chart or a ticker shows. */
export const dataFieldSetting = z
  .string()
  .trim()
  .max(200)
  .optional()
  .meta({
    title: "Field",
    description:
      "Which number in an item's data to show, such as price or wind.speed. If empty, it is price, value or the first number.",
  } satisfies FieldHints);
