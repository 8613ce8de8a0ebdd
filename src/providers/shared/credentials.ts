// The login and the extra headers that the owner can give a plugin, and the rules for sending them.
import { unescape as percentDecode } from "node:querystring";
import { type FieldHints, secret, z } from "information-aggregator/core";

const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/;
const HEADER_VALUE = /^[\t\x20-\x7e\x80-\xff]*$/;
const CONNECTION_HEADER = /^(host|connection|content-length|expect|keep-alive|te|transfer-encoding|upgrade)$/i;

/** A setting for HTTP Basic authentication. */
export const loginSetting = z
  .object({
    username: z
      .string()
      .regex(/^[^:]*$/, "must not contain a colon")
      .optional()
      .meta({ title: "User name" } satisfies FieldHints),
    password: secret()
      .optional()
      .meta({ title: "Password" } satisfies FieldHints),
  })
  .optional()
  .meta({
    title: "Login",
    description: "Needed if a browser asks for a user name and password when it opens this URL.",
    advanced: true,
  } satisfies FieldHints);

/** A setting for extra request headers. Their values are stored as secrets, because most are cookies or tokens. */
export const headersSetting = z
  .record(z.string(), secret().regex(HEADER_VALUE, "must be one line of Latin letters, digits and punctuation"))
  .superRefine((headers, context) => {
    for (const name of Object.keys(headers)) {
      if (!HEADER_NAME.test(name)) context.addIssue(`"${name}" is not a header's name. Write it like X-Api-Key`);
      if (CONNECTION_HEADER.test(name))
        context.addIssue(`"${name}" controls the connection itself, so it cannot be set`);
    }
  })
  .optional()
  .meta({
    title: "Extra headers",
    description: "Sent to this site with each request, such as Cookie, Authorization or User-Agent.",
    advanced: true,
  } satisfies FieldHints);

type Credentials = { login?: z.output<typeof loginSetting>; headers?: z.output<typeof headersSetting> };

export function hasCredentials({ login, headers = {} }: Credentials): boolean {
  return Boolean(login?.username || login?.password) || Object.keys(headers).length > 0;
}

/** Returns a request's headers. The login overrides the plugin's `defaults`, and the extra headers override both. */
export function requestHeaders({ login, headers = {} }: Credentials, defaults: Record<string, string> = {}): Headers {
  const result = new Headers(defaults);
  if (login?.username || login?.password) {
    const pair = `${login.username ?? ""}:${login.password ?? ""}`;
    result.set("authorization", `Basic ${Buffer.from(pair).toString("base64")}`);
  }
  for (const [name, value] of Object.entries(headers)) result.set(name, value);
  return result;
}

/**
 * Whether credentials that were entered for `configuredUrl` may be sent to `targetUrl`. The target must have the same
 * origin, or be the same host over HTTPS.
 */
export function canSendCredentials(configuredUrl: string, targetUrl: string): boolean {
  const configured = new URL(configuredUrl);
  const target = new URL(targetUrl);
  return configured.origin === target.origin || (configured.host === target.host && target.protocol === "https:");
}

/**
 * Moves a login that is written in the URL (`user:password@host`) to the login setting, which encrypts the password.
 */
export function moveLoginOutOfUrl<Config extends Credentials & { url: string }>(config: Config): Config {
  const url = URL.parse(config.url);
  if (!url || (!url.username && !url.password)) return config;
  const login = { username: percentDecode(url.username), password: percentDecode(url.password) };
  url.username = "";
  url.password = "";
  return { ...config, url: url.href, login };
}
