// The mail provider's settings, and the state that it saves between connections.
import { type FieldHints, type ProviderContext, secret, z } from "information-aggregator/core";
import { hostSetting, portSetting } from "../../shared/common-settings";
import type { FolderPosition } from "./position";

export const settings = z.object({
  host: hostSetting("IMAP server", "imap.example.com"),
  username: z
    .string()
    .trim()
    .min(1, "must not be empty")
    .meta({ title: "User name", placeholder: "you@example.com" } satisfies FieldHints),
  password: secret()
    .min(1, "must not be empty")
    .meta({ title: "Password", description: "Many services require an app password here." } satisfies FieldHints),
  folder: z
    .string()
    .min(1, "must not be empty")
    .default("INBOX")
    .meta({
      title: "Mail folder",
      description: "The folder is only read. No message is marked or moved.",
    } satisfies FieldHints),
  days: z
    .int()
    .min(0)
    .max(36_500)
    .optional()
    .meta({
      title: "Days to look back",
      description:
        "How much existing mail to collect at first. Leave it empty for the whole folder, or enter 0 for only new mail.",
    } satisfies FieldHints),
  security: z
    .enum(["tls", "starttls", "none"])
    .default("tls")
    .meta({
      title: "Encryption",
      description: "Without encryption, others on the network can read the password and the mail.",
      labels: { tls: "TLS", starttls: "STARTTLS", none: "None" },
      advanced: true,
    } satisfies FieldHints),
  port: portSetting({ description: "If empty, it is 993 for TLS and otherwise 143.", advanced: true }),
  watch: z
    .enum(["idle", "poll"])
    .default("idle")
    .meta({
      title: "Check for new mail",
      labels: { idle: "Immediately (IDLE)", poll: "By polling" },
      advanced: true,
    } satisfies FieldHints),
  pollSeconds: z
    .int()
    .min(1)
    .max(86_400)
    .default(300)
    .meta({
      title: "Seconds between polls",
      description: "Also used if the server does not support IDLE.",
      advanced: true,
    } satisfies FieldHints),
  silenceSeconds: z
    .int()
    .min(1)
    .max(1500)
    .default(60)
    .meta({
      title: "Seconds of silence",
      description:
        "After this long without traffic, the connection is tested. If the test gets no reply within the same time, the app reconnects.",
      advanced: true,
    } satisfies FieldHints),
});

export type MailSettings = z.output<typeof settings>;

export type MailState = {
  position: FolderPosition;
  /**
   * The keys of the latest placeholders, which are items that stand in for unreadable messages. They are kept when the
   * position is reset, so that a new scan reads those messages again instead of skipping them as already stored.
   */
  placeholders: string[];
};

export type MailContext = ProviderContext<MailSettings, MailState>;
