// Warnings about environment variables that are accepted, but probably do not do what the owner meant. No warning
// includes the value of a secret.
import { nearestName } from "./model/warnings";
import { type Environment, intendedDataFolder, type Settings, VARIABLES } from "./settings";

/** Matches the prefix INFOAGG_, even in lower case or slightly misspelt. */
const PREFIX = /^INFO_?AG+_/i;

/**
 * A credential that is shorter than this causes a warning. The password has the same minimum as one that is chosen in
 * the app. Nobody has to remember the token or the secret, so they should be longer.
 */
const MIN_LENGTH = { password: 8, token: 16, secret: 16 };

/** Returns the real variable with the most similar name. It ignores the prefix, so INFOAGG_PORT suggests PORT. */
function nearestVariable(name: string): string | undefined {
  const stems = VARIABLES.map((variable) => variable.replace(PREFIX, ""));
  const nearest = nearestName(name.replace(PREFIX, ""), stems);
  return nearest && VARIABLES[stems.indexOf(nearest)];
}

/** Returns a warning for each variable that has our prefix but is not one of our settings. */
export function unknownVariableWarnings(env: Environment): string[] {
  const unknown = Object.keys(env).filter((name) => PREFIX.test(name) && !VARIABLES.includes(name));
  return unknown.map((name) => {
    const nearest = nearestVariable(name);
    const advice = nearest ? `Did you mean ${nearest}?` : `The settings are ${VARIABLES.join(", ")}.`;
    return `${name} is not a setting, and is ignored. ${advice}`;
  });
}

/** Warns about quotes and `$VARIABLES` in values. Some env files, such as Docker's, pass them on unprocessed. */
function shellSyntaxWarnings(env: Environment): string[] {
  return VARIABLES.flatMap((name) => {
    const value = env[name]?.trim() ?? "";
    if (/^(["']).*\1$/.test(value))
      return `${name} begins and ends with a quote, and the quotes count as part of its value. Check that you meant them.`;
    // The data folder's path is searched for a variable anywhere in it. Any other value must be nothing but a variable
    // to cause a warning, because a password may well contain a `$`.
    const unexpanded = name === "INFOAGG_DATA_DIR" ? /\$\{?\w|%\w+%|^~\w/ : /^\$(\{\w+\}|[A-Z_]+)$/;
    if (unexpanded.test(value))
      return `${name} holds something that only a shell would expand, and is used as it is written. Check that you meant that.`;
    return [];
  });
}

function credentialWarnings(settings: Settings): string[] {
  const warnings = (["password", "token", "secret"] as const).flatMap((kind) => {
    const value = settings[kind];
    if (value === undefined || value.trim().length >= MIN_LENGTH[kind]) return [];
    const consequence = kind === "secret" ? " Stored secrets must then be entered again." : "";
    return `INFOAGG_${kind.toUpperCase()} is short enough to be guessed. Use at least ${MIN_LENGTH[kind]} characters.${consequence}`;
  });
  if (/[^!-~]/.test(settings.token ?? ""))
    warnings.push("INFOAGG_TOKEN holds a space or a character outside ASCII, which clients cannot send. Remove it.");
  return warnings;
}

function publicUrlWarnings({ publicUrl }: Settings): string[] {
  if (!publicUrl) return [];
  const { origin, pathname, search, hash, username, password } = new URL(publicUrl);
  const warnings = [];
  if (pathname !== "/" || search || hash)
    warnings.push(
      `INFOAGG_PUBLIC_URL has a path or a query after ${origin}, but the app's screens work only at the root of a host. Give the app a host name or a port of its own.`,
    );
  if (username || password)
    warnings.push("INFOAGG_PUBLIC_URL holds a login, which goes out in every link that the app sends. Remove it.");
  return warnings;
}

function proxyWarnings({ proxy }: Settings): string[] {
  return Object.entries({ HTTP_PROXY: proxy.http, HTTPS_PROXY: proxy.https })
    .filter(([, url]) => url && !url.includes("://"))
    .map(([name]) => `${name} has no scheme, so plugins' requests will fail. Write it like http://proxy.example:3128.`);
}

function dataFolderWarnings(env: Environment, { dataDir }: Settings): string[] {
  const intended = intendedDataFolder(env.INFOAGG_DATA_DIR ?? "");
  if (dataDir === intended) return [];
  // The folder is quoted as JSON, to make a carriage return in its name visible.
  return [
    `INFOAGG_DATA_DIR means ${intended}, but an earlier version took it literally and put your data in ${JSON.stringify(dataDir)}. That folder is still in use. To change that, stop the app and move the folder to ${intended}.`,
  ];
}

/** Returns a warning for each value that is probably a mistake. `settings` must have been read from `env`. */
export function valueWarnings(env: Environment, settings: Settings): string[] {
  return [
    ...dataFolderWarnings(env, settings),
    ...shellSyntaxWarnings(env),
    ...credentialWarnings(settings),
    ...publicUrlWarnings(settings),
    ...proxyWarnings(settings),
  ];
}
