import { PermanentError } from "information-aggregator/core";
import { cutLine } from "../../shared/cut";
import type { Settings } from "./settings";

/** As imapflow reports it. */
export type ImapError = Error & {
  code?: string;
  /** What the server said as it hung up. */
  reason?: string;
  response?: { attributes?: { section?: { value?: string }[] }[] };
  responseText?: string;
  serverResponseCode?: string;
  authenticationFailed?: boolean;
  tlsFailed?: boolean;
  mailboxMissing?: boolean;
};

const FOLDERS_NAMED = 40;
const BUSY = ["UNAVAILABLE", "LIMIT", "INUSE", "OVERQUOTA"];

/** The server says that it is putting the request off, so the refusal does not mean that a password is wrong. */
export function isBusy({ code, response, serverResponseCode, responseText = "" }: ImapError): boolean {
  // After a FETCH, imapflow leaves the response's code in the parsed response.
  const reason = serverResponseCode ?? response?.attributes?.[0]?.section?.[0]?.value ?? "";
  return code === "ETHROTTLE" || BUSY.includes(reason.toUpperCase()) || /too many|try again/i.test(responseText);
}

export function detailOf({ responseText, reason, message }: ImapError): string {
  const words = responseText ?? reason;
  return words ? `It said: "${cutLine(words, 200)}"` : `(${cutLine(message, 200)})`;
}

export function loginFailure({ host, username }: Settings, error: ImapError): Error {
  const explain = (what: string): string => `${host} ${what} ${detailOf(error)}`;
  if (isBusy(error)) return new Error(explain("cannot take a login just now."));
  if (error.tlsFailed && /certificate/i.test(error.message))
    return new Error(
      explain("has a certificate that is not trusted. To trust your own authority, set NODE_EXTRA_CA_CERTS."),
    );
  if (error.tlsFailed)
    return new Error(explain("did not start TLS, so the password was not sent. Check the port and the encryption."));
  if (error.serverResponseCode === "PRIVACYREQUIRED" || /login is disabled/i.test(error.message))
    return new PermanentError(explain("takes no password here. Check the encryption."));
  if (error.authenticationFailed && error.responseText)
    return new PermanentError(
      explain(`refused the login of ${username}. Check the user name and the password; it may want an app password.`),
    );
  return new Error(explain("did not answer as an IMAP server does. Check the port and the encryption."));
}

export function missingFolder({ host, folder }: Settings, existing: string[]): Error {
  const names = existing.slice(0, FOLDERS_NAMED).map((name) => `"${name}"`);
  const rest = existing.length - names.length;
  const choice = names.length ? ` Choose one of ${names.join(", ")}${rest ? `, or of ${rest} more` : ""}.` : "";
  return new PermanentError(`${host} has no folder "${folder}".${choice}`);
}
