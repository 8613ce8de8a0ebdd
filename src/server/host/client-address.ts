import ipaddr from "ipaddr.js";

const PROXY_RANGES = ["loopback", "private", "uniqueLocal"];

/**
 * Who a request is from, for rate limits. A peer on this machine or network is taken for the owner's reverse proxy,
 * and the address that it added last for the real client. One IPv6 client holds a whole /64.
 */
export function clientAddress(peer: string | undefined, forwardedFor: string | undefined): string {
  if (!peer || !ipaddr.isValid(peer)) return "unknown";
  const forwarded = forwardedFor?.split(",").at(-1)?.trim() ?? "";
  const isProxy = PROXY_RANGES.includes(ipaddr.process(peer).range()) && ipaddr.isValid(forwarded);
  const address = ipaddr.process(isProxy ? forwarded : peer);
  return address instanceof ipaddr.IPv6
    ? `${new ipaddr.IPv6([...address.parts.slice(0, 4), 0, 0, 0, 0])}/64`
    : address.toString();
}
