import { type FieldHints, type ProviderContext, secret, z } from "information-aggregator/core";
import { hostSetting, portSetting } from "../../shared/mail-server";
import type { Recheck, Retry } from "./retries";

export const settings = z.object({
  host: hostSetting("IMAP server", "imap.example.com"),
  username: z
    .string()
    .trim()
    .min(1, "must not be empty")
    .meta({ title: "User name", placeholder: "you@example.com" } satisfies FieldHints),
  password: secret()
    .min(1, "must not be empty")
    .meta({ title: "Password", description: "Many services want an app password here." } satisfies FieldHints),
  folder: z
    .string()
    .min(1, "must not be empty")
    .default("INBOX")
    .meta({
      title: "Mail folder",
      description: "It is only read: no message is marked or moved.",
    } satisfies FieldHints),
  days: z
    .int()
    .min(0)
    .max(36_500)
    .optional()
    .meta({
      title: "Days to look back",
      description: "Limits the first scan. Left empty, it reads the whole folder; 0 takes only new mail.",
    } satisfies FieldHints),
  security: z
    .enum(["tls", "starttls", "none"])
    .default("tls")
    .meta({
      title: "Encryption",
      description: "With none, the password and the mail can be read on their way.",
      labels: { tls: "TLS", starttls: "STARTTLS", none: "None" },
      advanced: true,
    } satisfies FieldHints),
  port: portSetting({ description: "Left empty, it is 993 for TLS and otherwise 143.", advanced: true }),
  watch: z
    .enum(["idle", "poll"])
    .default("idle")
    .meta({
      title: "Notice new mail",
      labels: { idle: "At once (IDLE)", poll: "By polling" },
      advanced: true,
    } satisfies FieldHints),
  pollSeconds: z
    .int()
    .min(1)
    .max(86_400)
    .default(300)
    .meta({
      title: "Seconds between polls",
      description: "Also used when the server has no IDLE.",
      advanced: true,
    } satisfies FieldHints),
  silenceSeconds: z
    .int()
    .min(1)
    .max(1500)
    .default(60)
    .meta({
      title: "Seconds of silence",
      description: "A quiet connection is tested after this long, and replaced if the answer takes as long again.",
      advanced: true,
    } satisfies FieldHints),
});

export type Settings = z.output<typeof settings>;

export type Position = {
  /** The settings that the rest was learned under. */
  scope: string;
  /** When the folder was first opened, in milliseconds. */
  watchedSince: number;
  uidValidity: string;
  /** Every message up to this UID is stored or gone, apart from those in `retries` and `recheck`. */
  cursor: number;
  retries?: Retry[];
  recheck?: Recheck;
  /** The folder's message count and UIDNEXT when it was last read to its end. */
  caughtUpWith?: string;
  /** Messages up to this UID were there when the scan began. */
  scanEnd: number;
  /** How many of those have been read. */
  scanned: number;
  /** The scan is owed to a changed UIDVALIDITY, so new mail may lie among the old. */
  renumbered: boolean;
};

export type MailState = {
  position: Position;
  /** The keys of the latest placeholders. They outlast a position, so that a new scan reads those messages again. */
  placeholders: string[];
};

export type MailContext = ProviderContext<Settings, MailState>;
