import { z } from "zod";

/** What `.meta()` takes to shape a setting's field in the generated form. */
export type FieldHints = {
  title?: string;
  description?: string;
  placeholder?: string;
  /** A text area instead of a line. */
  multiline?: boolean;
  /** In a fixed-width font, for a selector, a path or a template. */
  code?: boolean;
  /** Folded away under "More settings". */
  advanced?: boolean;
  /** Labels for the values of a `z.enum`. */
  labels?: Record<string, string>;
  /** Shown only while each named sibling setting has one of the listed values. */
  when?: Record<string, (string | boolean)[]>;
};

/** A text setting that is encrypted in the database, masked in every answer and removed from logs. */
export function secret(): z.ZodString {
  return z.string().meta({ writeOnly: true });
}

/** An http or https address. */
export function webAddress(): z.ZodURL {
  return z.url({ protocol: /^https?$/, error: "must be a full address that starts with https:// or http://" });
}
