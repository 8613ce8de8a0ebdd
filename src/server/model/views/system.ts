// The app as a whole: its status and preferences, backups, tokens and logins, the SQL console, and failed requests.
import { z } from "zod";
import { backupPolicySchema, retentionSchema } from "../preferences";
import { SCOPES } from "../scope";
import { count, named, pageSchemaOf, rowId, timestamp } from "./building-blocks";

export const statusSchema = named(
  "Status",
  z.object({
    items: count,
    providers: count,
    runs: z.object({ queued: count, running: count }),
    deliveries: z.object({ pending: count }),
  }),
);
export type Status = z.output<typeof statusSchema>;

export const preferencesSchema = named(
  "Preferences",
  z.object({
    timezone: z.string().describe("The time zone of quiet hours and digests"),
    retention: retentionSchema.describe("The retention of every provider that has none of its own"),
    allowHosts: z
      .array(z.string())
      .describe("Private hosts that plugins may reach, in addition to those in INFOAGG_ALLOW_HOSTS"),
    remotePictures: z.boolean().describe("Whether the browser loads the images in items from their own sites"),
    backups: backupPolicySchema,
  }),
);
export type Preferences = z.output<typeof preferencesSchema>;

export const backupSchema = named(
  "Backup",
  z.object({
    name: z.string().describe("The name of the file in backups/, in the data folder"),
    kind: z.enum(["scheduled", "manual", "migration"]).describe("Only scheduled backups are deleted automatically"),
    bytes: count,
    createdAt: timestamp,
  }),
);
export const backupPageSchema = pageSchemaOf(backupSchema);
export type Backup = z.output<typeof backupSchema>;

const tokenSchema = named(
  "Token",
  z.object({
    id: rowId,
    name: z.string(),
    scope: z.enum(SCOPES),
    providerId: rowId.nullable(),
    createdAt: timestamp,
    lastUsedAt: timestamp.nullable(),
  }),
);
export const tokenPageSchema = pageSchemaOf(tokenSchema);
export type Token = z.output<typeof tokenSchema>;

export const newTokenSchema = named(
  "NewToken",
  tokenSchema.extend({ token: z.string().describe("The secret to send as a bearer token. It is never shown again") }),
);
export type NewToken = z.output<typeof newTokenSchema>;

const loginSchema = z.object({
  id: rowId,
  userAgent: z.string().nullable(),
  address: z.string().nullable(),
  createdAt: timestamp,
  lastSeenAt: timestamp,
});
export type Login = z.output<typeof loginSchema>;

const listedLoginSchema = named(
  "Login",
  loginSchema.extend({ current: z.boolean().describe("Whether this request was made with this login") }),
);
export const loginPageSchema = pageSchemaOf(listedLoginSchema);

export const sqlResultSchema = named(
  "SqlResult",
  z.object({
    columns: z.array(z.string()),
    rows: z.array(z.array(z.custom<string | number | null>())),
    truncated: z.boolean(),
  }),
);
export type SqlResult = z.output<typeof sqlResultSchema>;

export type SqlDialect = "SQLite" | "PostgreSQL";

/** The body of the response to a request that failed. */
export const failureSchema = named(
  "Failure",
  z.object({
    code: z.string().optional().describe("The kind of error, such as invalid, not-found or conflict"),
    message: z.string().describe("What went wrong, written for a person"),
    fields: z
      .record(z.string(), z.string())
      .optional()
      .describe("What is wrong with each invalid field, by the field's dotted path"),
  }),
);
