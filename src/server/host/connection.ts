// The client's connection: which IP address it comes from, and when to give up on it.
import type { IncomingMessage, ServerResponse } from "node:http";
import ipaddr from "ipaddr.js";
import { MINUTE_MS } from "@/common/time";

/** A peer in one of these ranges is on this machine or its network, and is assumed to be the owner's reverse proxy. */
const PROXY_RANGES = ["loopback", "private", "uniqueLocal"];

const STALLED_MS = 5 * MINUTE_MS;

/**
 * Returns the IP address that a request is counted under for rate limits. If the peer is a reverse proxy, that is the
 * last address in X-Forwarded-For, which is the one that the proxy added. An IPv6 address is reduced to its /64 prefix,
 * because a single client usually controls all of that range.
 */
export function clientAddress(peer: string | undefined, forwardedFor: string | undefined): string {
  if (!peer || !ipaddr.isValid(peer)) return "unknown";
  const forwarded = forwardedFor?.split(",").at(-1)?.trim() ?? "";
  const isProxied = PROXY_RANGES.includes(ipaddr.process(peer).range()) && ipaddr.isValid(forwarded);
  const address = ipaddr.process(isProxied ? forwarded : peer);
  if (!(address instanceof ipaddr.IPv6)) return address.toString();
  const prefix = new ipaddr.IPv6([...address.parts.slice(0, 4), 0, 0, 0, 0]);
  return `${prefix}/64`;
}

export function clientAddressOf({ socket, headers }: IncomingMessage): string {
  return clientAddress(socket.remoteAddress, headers["x-forwarded-for"]?.toString());
}

/**
 * Closes the connection if data is waiting to be sent and the client has read none of it for `afterMs`. Otherwise a
 * stalled event stream would count against the limit on streams, and keep its unsent events in memory, for ever. Its
 * client can resume from its cursor. A response that is only slow to be produced is not affected.
 */
export function dropIfStalled(response: ServerResponse, afterMs: number = STALLED_MS): void {
  response.setTimeout(afterMs, () => {
    if (response.socket?.writableLength) response.destroy();
  });
}
