import { unescape as percentDecode } from "node:querystring";
import { type FieldHints, secret, webAddress, z } from "information-aggregator/core";

const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/;
const HEADER_VALUE = /^[\t\x20-\x7e\x80-\xff]*$/;
const CONNECTION_HEADER = /^(host|connection|content-length|expect|keep-alive|te|transfer-encoding|upgrade)$/i;

/** A setting for HTTP Basic authentication. */
export const loginSetting = z
  .object({
    username: z
      .string()
      .regex(/^[^:]*$/, "cannot hold a colon")
      .optional()
      .meta({ title: "User name" } satisfies FieldHints),
    password: secret()
      .optional()
      .meta({ title: "Password" } satisfies FieldHints),
  })
  .optional()
  .meta({
    title: "Login",
    description: "For an address that makes a browser ask for a user name and password.",
    advanced: true,
  } satisfies FieldHints);

/** A setting for extra request headers. Their values are secrets, as they are mostly cookies and tokens. */
export const headersSetting = z
  .record(z.string(), secret().regex(HEADER_VALUE, "must be one line of Latin letters, digits and punctuation"))
  .superRefine((headers, context) => {
    for (const name of Object.keys(headers)) {
      if (!HEADER_NAME.test(name)) context.addIssue(`"${name}" is not a header's name. Write it like X-Api-Key`);
      if (CONNECTION_HEADER.test(name)) context.addIssue(`"${name}" belongs to the connection, and cannot be set`);
    }
  })
  .optional()
  .meta({
    title: "Extra headers",
    description: "Sent to this site with each request, such as Cookie, Authorization or User-Agent.",
    advanced: true,
  } satisfies FieldHints);

/** A service's address. Its credentials have settings of their own, since an address is not kept secret. */
export function serviceAddress(): z.ZodURL {
  const hasLogin = (url: URL | null): boolean => Boolean(url?.username || url?.password);
  return webAddress().refine((address) => !hasLogin(URL.parse(address)), "cannot hold a login");
}

/** A setting for an address that is all that anyone needs to post there. */
export function secretAddress(): z.ZodString {
  return secret()
    .trim()
    .refine((address) => /^https?:\/\/[^/]/i.test(address) && URL.canParse(address), {
      error: "must be a full address that starts with https:// or http://",
    });
}

type Credentials = { login?: z.output<typeof loginSetting>; headers?: z.output<typeof headersSetting> };

export function hasCredentials({ login, headers = {} }: Credentials): boolean {
  return Boolean(login?.username || login?.password) || Object.keys(headers).length > 0;
}

/** A request's headers: the plugin's own, then the login, then the owner's extra headers, which override both. */
export function requestHeaders({ login, headers = {} }: Credentials, own: Record<string, string> = {}): Headers {
  const result = new Headers(own);
  if (login?.username || login?.password) {
    const pair = `${login.username ?? ""}:${login.password ?? ""}`;
    result.set("authorization", `Basic ${Buffer.from(pair).toString("base64")}`);
  }
  for (const [name, value] of Object.entries(headers)) result.set(name, value);
  return result;
}

/** Whether credentials given for `home` may go to `target`: the same origin, or the same host made secure. */
export function sharesCredentials(home: string, target: string): boolean {
  const [from, to] = [new URL(home), new URL(target)];
  return from.origin === to.origin || (from.host === to.host && to.protocol === "https:");
}

/** A login written into the address moves to the login setting, where its password is kept secret. */
export function withLoginApart<Config extends Credentials & { url: string }>(config: Config): Config {
  const url = URL.parse(config.url);
  if (!url || (!url.username && !url.password)) return config;
  const login = { username: percentDecode(url.username), password: percentDecode(url.password) };
  [url.username, url.password] = ["", ""];
  return { ...config, url: url.href, login };
}
