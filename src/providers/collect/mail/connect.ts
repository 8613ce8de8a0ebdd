import type { Socket } from "node:net";
import { connect as connectTls } from "node:tls";
import { ImapFlow, type ImapTransport, type Logger } from "imapflow";
import { type ImapError, loginFailure } from "./failure";
import type { MailContext } from "./settings";

/** Far above what is ever asked for, and far below a worker's memory. */
const RESPONSE_BYTES = 16 * 1024 * 1024;

/** Has imapflow use a socket that is open already, so that it never makes one outside the address policy. */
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
 * imapflow gives its logger, and nobody else, the server's reason for refusing a SEARCH or an IDLE, or for leaving
 * messages out of a FETCH. The lower levels are left out, since it would format every response for them.
 */
function loggerFor(onRefusal: (error: ImapError) => void): Logger {
  const report = ({ err }: { err?: ImapError }): void => {
    if (err) onRefusal(err);
  };
  return { warn: report, error: report } as Logger;
}

/** A client that is logged in. */
export async function connect(context: MailContext, onRefusal: (error: ImapError) => void): Promise<ImapFlow> {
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
    logger: loggerFor(onRefusal),
    disableAutoIdle: true,
    socketTimeout: config.silenceSeconds * 1000,
    maxLineLength: RESPONSE_BYTES,
    maxResponseSize: RESPONSE_BYTES,
    maxResponseTokens: 200_000,
  });
  // The client closes after an error, and whatever waits on it fails by that.
  client.on("error", (error: Error) => context.log.warn(`The connection to ${config.host} failed: ${error.message}`));
  try {
    await client.connect();
    return client;
  } catch (error) {
    client.close();
    throw loginFailure(config, error as ImapError);
  }
}
