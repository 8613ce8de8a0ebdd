import { type FieldHints, z } from "information-aggregator/core";

const HOST = /^([\w.-]+|\[?[\da-f]*:[\da-f]*:[\da-f:.]*\]?)$/i;

/** An IPv6 address loses its brackets, with which it would match no certificate. */
export function hostSetting(title: string, example: string): z.ZodString {
  return z
    .string()
    .trim()
    .regex(HOST, `must be a host's name alone, such as ${example}`)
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
