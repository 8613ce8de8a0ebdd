import { once } from "node:events";
import { connect as connectPlain, isIP, type Socket } from "node:net";
import { connect as connectTls } from "node:tls";
import { NetworkError, toNetworkError } from "./failure";
import { checkIpLiteral, guardedLookup, normaliseHost } from "./policy";

export const CONNECT_TIMEOUT_MS = 20_000;

type Target = { host: string; port: number; tls?: boolean };

/**
 * Opens a TCP or TLS connection, if the network policy allows the address. Plugins use it for protocols other than
 * HTTP. Aborting `signal` closes the socket, whether it is still connecting or already in use.
 */
export async function connect(
  { host: given, port, tls }: Target,
  allowList: string[],
  signal: AbortSignal,
): Promise<Socket> {
  signal.throwIfAborted();
  if (!given || !Number.isInteger(port)) throw new NetworkError("connect() needs a host and a port.");
  const host = normaliseHost(given);
  checkIpLiteral(host, allowList);
  const options = { host, port, lookup: guardedLookup(allowList) };
  // TLS does not allow an IP address as the server name.
  const servername = isIP(host) ? undefined : host;
  const socket = tls ? connectTls({ ...options, servername }) : connectPlain(options);

  const close = (): void => {
    socket.destroy();
  };
  signal.addEventListener("abort", close);
  socket.once("close", () => signal.removeEventListener("abort", close));
  const timer = setTimeout(
    () => socket.destroy(new NetworkError(`${host}:${port} did not answer in time.`)),
    CONNECT_TIMEOUT_MS,
  );
  try {
    await once(socket, tls ? "secureConnect" : "connect", { signal });
    return socket.setKeepAlive(true, 60_000);
  } catch (error) {
    throw signal.aborted ? signal.reason : toNetworkError(`${host}:${port}`, error);
  } finally {
    clearTimeout(timer);
  }
}
