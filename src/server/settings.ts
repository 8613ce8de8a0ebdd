// Reads the app's settings from environment variables. docs/settings.md describes each of them.
import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { join, resolve } from "node:path";
import envPaths from "env-paths";
import { z } from "zod";
import { describeFields, fieldErrors } from "./model/errors";
import { isAllowEntry, type NetworkPolicy } from "./net/policy";
import { VERSION } from "./paths";

function wholeNumber(min: number, max: number): z.ZodCoercedNumber<unknown> {
  const error = `must be a whole number from ${min} to ${max}`;
  return z.coerce.number(error).int(error).min(min, error).max(max, error);
}

export const allowEntry = z
  .string()
  .trim()
  .refine(isAllowEntry, { error: ({ input }) => `"${input}" is not a host or a CIDR range` });

const allowList = z
  .string()
  .transform((list) => list.split(",").flatMap((entry) => entry.trim() || []))
  .pipe(z.array(allowEntry));

export const postgresUrl = z
  .string()
  .refine(
    (url) => /^postgres(ql)?:\/\//.test(url) && URL.canParse(url),
    "must be a URL such as postgresql://user:password@host/database",
  );

export type Environment = Record<string, string | undefined>;

/**
 * Returns the folder that the owner meant by a value of INFOAGG_DATA_DIR, or the default for an empty value. It expands
 * a leading `~`, because no shell does that in a service file or an env file.
 */
export function intendedDataFolder(value: string): string {
  const path = value.trim() || envPaths("information-aggregator", { suffix: "" }).data;
  const startsWithTilde = /^~([/\\]|$)/.test(path);
  return resolve(startsWithTilde ? join(homedir(), path.slice(1)) : path);
}

/**
 * Returns the data folder to use. That is `intendedDataFolder(value)`, unless the value taken literally names a folder
 * that already holds the app's files. Version 0.1.0 took it literally, so it may have put the data under a folder named
 * `~`, or in one whose name ends in a carriage return.
 */
function dataFolder(value: string): string {
  const literal = resolve(value);
  const isInUse = ["infoagg.db", "secret.key", "plugins"].some((entry) => existsSync(join(literal, entry)));
  return isInUse ? literal : intendedDataFolder(value);
}

export const settingsSchema = z
  .object({
    PORT: wholeNumber(0, 65535).default(3000),
    INFOAGG_HOST: z.string().default("127.0.0.1"),
    INFOAGG_DATA_DIR: z.string().default(() => intendedDataFolder("")),
    DATABASE_URL: postgresUrl.optional(),
    INFOAGG_ROLE: z.enum(["all", "web", "worker"], "must be all, web or worker").default("all"),
    INFOAGG_PASSWORD: z.string().optional(),
    INFOAGG_TOKEN: z.string().optional(),
    INFOAGG_SECRET: z.string().optional(),
    INFOAGG_PUBLIC_URL: z.url({ protocol: /^https?$/, error: "must start with https:// or http://" }).optional(),
    INFOAGG_ALLOW_HOSTS: allowList.default([]),
    INFOAGG_CONCURRENCY: wholeNumber(1, 10_000).default(32),
    INFOAGG_MAX_WORKERS: wholeNumber(2, 1000).default(24),
    INFOAGG_WORKER_MEMORY_MB: wholeNumber(96, 65_536).default(256),
    INFOAGG_LOG_LEVEL: z.enum(["debug", "info", "warn", "error", "silent"]).default("info"),
    HTTP_PROXY: z.string().optional(),
    HTTPS_PROXY: z.string().optional(),
    NO_PROXY: z.string().optional(),
  })
  .refine((env) => env.INFOAGG_ROLE === "all" || env.DATABASE_URL, {
    path: ["INFOAGG_ROLE"],
    error: "needs PostgreSQL: set DATABASE_URL. With SQLite, a single node does everything",
  })
  .transform((env) => ({
    port: env.PORT,
    host: env.INFOAGG_HOST,
    dataDir: dataFolder(env.INFOAGG_DATA_DIR),
    databaseUrl: env.DATABASE_URL,
    role: env.INFOAGG_ROLE,
    password: env.INFOAGG_PASSWORD,
    token: env.INFOAGG_TOKEN,
    secret: env.INFOAGG_SECRET,
    publicUrl: env.INFOAGG_PUBLIC_URL?.replace(/\/+$/, ""),
    allowHosts: env.INFOAGG_ALLOW_HOSTS,
    concurrency: env.INFOAGG_CONCURRENCY,
    maxWorkers: env.INFOAGG_MAX_WORKERS,
    workerMemoryMb: env.INFOAGG_WORKER_MEMORY_MB,
    logLevel: env.INFOAGG_LOG_LEVEL,
    proxy: { http: env.HTTP_PROXY, https: env.HTTPS_PROXY, except: env.NO_PROXY },
  }));

export type Settings = z.output<typeof settingsSchema>;

/** The names of all the environment variables that the server or the `infoagg` command reads. */
export const VARIABLES = [...Object.keys(settingsSchema.in.shape), "INFOAGG_SERVER"];

/** Removes the white space around a value, such as the carriage return that ends each line of a file from Windows. */
export function trimVariable(name: string, value: string): string {
  // These two are left untrimmed, because existing data may depend on their exact values. `dataFolder` and the vault
  // deal with their white space.
  if (name === "INFOAGG_DATA_DIR" || name === "INFOAGG_SECRET") return value;
  // A password loses only line breaks, which nobody can type into the login form. A space can be part of it.
  if (name === "INFOAGG_PASSWORD") return value.replace(/^[\r\n]+|[\r\n]+$/g, "");
  return value.trim();
}

/**
 * Returns the settings, or throws an error that names each invalid variable. An empty variable counts as unset. The
 * proxy variables are also read in lower case, as other tools read them.
 */
export function readSettings(env: Environment): Settings {
  const lowerCaseProxy = { HTTP_PROXY: env.http_proxy, HTTPS_PROXY: env.https_proxy, NO_PROXY: env.no_proxy };
  const variables = [...Object.entries(env), ...Object.entries(lowerCaseProxy)]
    .map(([name, value = ""]) => [name, trimVariable(name, value)])
    .filter(([, value]) => value);
  const result = settingsSchema.safeParse(Object.fromEntries(variables));
  if (!result.success) throw new Error(describeFields(fieldErrors(result.error)));
  return result.data;
}

export function networkPolicy({ allowHosts, proxy }: Settings): NetworkPolicy {
  return { allowHosts, proxy, userAgent: `Mozilla/5.0 (compatible; InformationAggregator/${VERSION})` };
}
