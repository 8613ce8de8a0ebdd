// Connects and logs in to an IMAP server, and explains its errors to the owner.
import type { Socket } from "node:net";
import { connect as connectTls } from "node:tls";
import { ImapFlow, type ImapTransport, type Logger } from "imapflow";
import { PermanentError } from "information-aggregator/core";
import { truncateLine } from "../../shared/text";
import type { MailContext, MailSettings } from "./settings";

/** The limit for one response. It is far more than this plugin ever requests, and far less than a worker's memory. */
const MAX_RESPONSE_BYTES = 16 * 1024 * 1024;
const BUSY_CODES = ["UNAVAILABLE", "LIMIT", "INUSE", "OVERQUOTA"];

/** An error as imapflow throws it. */
export type ImapError = Error & {
  code?: string;
  /** The server's message when it closed the connection. */
  reason?: string;
  response?: { attributes?: { section?: { value?: string }[] }[] };
  responseText?: string;
  serverResponseCode?: string;
  authenticationFailed?: boolean;
  tlsFailed?: boolean;
  mailboxMissing?: boolean;
};

/**
 * Whether the server says that it is temporarily busy. A login that fails in this way does not mean a wrong password.
 */
export function isServerBusy({ code, response, serverResponseCode, responseText = "" }: ImapError): boolean {
  // For a failed FETCH, imapflow does not set `serverResponseCode`, so the code is read from the parsed response.
  const responseCode = serverResponseCode ?? response?.attributes?.[0]?.section?.[0]?.value ?? "";
  return (
    code === "ETHROTTLE" || BUSY_CODES.includes(responseCode.toUpperCase()) || /too many|try again/i.test(responseText)
  );
}

/** Returns the detail to append to our own message: the server's text if it sent any, or else the error's message. */
export function errorDetail({ responseText, reason, message }: ImapError): string {
  const serverText = responseText ?? reason;
  return serverText ? `It said: "${truncateLine(serverText, 200)}"` : `(${truncateLine(message, 200)})`;
}

function explainLoginError({ host, username }: MailSettings, error: ImapError): Error {
  const explain = (problem: string): string => `${host} ${problem} ${errorDetail(error)}`;
  if (isServerBusy(error)) return new Error(explain("cannot accept a login at the moment."));
  if (error.tlsFailed && /certificate/i.test(error.message)) {
    return new Error(
      explain("has a certificate that is not trusted. To trust your own authority, set NODE_EXTRA_CA_CERTS."),
    );
  }
  if (error.tlsFailed) {
    return new Error(explain("did not start TLS, so the password was not sent. Check the port and the encryption."));
  }
  if (error.serverResponseCode === "PRIVACYREQUIRED" || /login is disabled/i.test(error.message)) {
    return new PermanentError(explain("does not accept a password on this connection. Check the encryption."));
  }
  if (error.authenticationFailed && error.responseText) {
    return new PermanentError(
      explain(`refused the login of ${username}. Check the user name and the password. You may need an app password.`),
    );
  }
  return new Error(explain("did not answer as an IMAP server does. Check the port and the encryption."));
}

/**
 * Makes imapflow use a socket from `context.connect`. If it opened its own, the app's address policy would not apply.
 */
function transportOver(socket: Socket): ImapTransport {
  return {
    connect(_, onConnect): Socket {
      queueMicrotask(onConnect);
      return socket;
    },
    upgrade: (_, { host, servername }, onSecure) => connectTls({ socket, host, servername }, onSecure),
  };
}

/**
 * Returns a logger that passes errors to `onError`. When the server rejects a SEARCH or an IDLE, or leaves messages out
 * of a FETCH, imapflow reports the reason only to its logger. The lower log levels are left out, because imapflow would
 * format every response for them.
 */
function errorLogger(onError: (error: ImapError) => void): Logger {
  const report = ({ err }: { err?: ImapError }): void => {
    if (err) onError(err);
  };
  return { warn: report, error: report } as Logger;
}

/** Returns a client that is logged in. `onLoggedError` receives the errors that imapflow logs instead of throwing. */
export async function logIn(context: MailContext, onLoggedError: (error: ImapError) => void): Promise<ImapFlow> {
  const { config } = context;
  const tls = config.security === "tls";
  const target = { host: config.host, port: config.port ?? (tls ? 993 : 143) };
  const socket = (await context.connect({ ...target, tls })) as Socket;
  const client = new ImapFlow({
    ...target,
    transport: transportOver(socket),
    secure: tls,
    doSTARTTLS: config.security === "starttls",
    auth: { user: config.username, pass: config.password },
    clientInfo: { name: "InformationAggregator" },
    logger: errorLogger(onLoggedError),
    disableAutoIdle: true,
    socketTimeout: config.silenceSeconds * 1000,
    maxLineLength: MAX_RESPONSE_BYTES,
    maxResponseSize: MAX_RESPONSE_BYTES,
    maxResponseTokens: 200_000,
  });
  // Logging is enough here. The client closes itself after an error, which makes any pending command fail.
  client.on("error", (error: Error) => context.log.warn(`The connection to ${config.host} failed: ${error.message}`));
  try {
    await client.connect();
    return client;
  } catch (error) {
    client.close();
    throw explainLoginError(config, error as ImapError);
  }
}
