import { once } from "node:events";
import { connect as connectPlain, isIP, type Socket } from "node:net";
import { connect as connectTls } from "node:tls";
import { explainFailure, NetworkError } from "./failure";
import { checkLiteral, guardedLookup } from "./lookup";
import { bareHost } from "./policy";

export const CONNECT_TIMEOUT_MS = 20_000;

export type Target = { host: string; port: number; tls?: boolean };

/** A connected socket under the address policy. Aborting `signal` closes it, now or later. */
export async function connect(
  { host: given, port, tls }: Target,
  allowList: string[],
  signal: AbortSignal,
): Promise<Socket> {
  signal.throwIfAborted();
  if (!given || !Number.isInteger(port)) throw new NetworkError("connect() needs a host and a port.");
  const host = bareHost(given);
  checkLiteral(host, allowList);
  const options = { host, port, lookup: guardedLookup(allowList) };
  const socket = tls ? connectTls({ ...options, servername: isIP(host) ? undefined : host }) : connectPlain(options);

  const close = (): void => void socket.destroy();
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
    throw signal.aborted ? signal.reason : explainFailure(`${host}:${port}`, error);
  } finally {
    clearTimeout(timer);
  }
}
