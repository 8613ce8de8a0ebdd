// Decides which IP addresses plugins may connect to, to prevent server-side request forgery. Public addresses are
// always allowed. Loopback, private and reserved addresses are blocked unless the owner's allow list covers them.
import { lookup } from "node:dns";
import { isIP, type LookupFunction } from "node:net";
import ipaddr from "ipaddr.js";
import { NetworkError } from "./failure";

const HOST_NAME = /^(\*\.)?[\p{L}\p{N}_-]+(\.[\p{L}\p{N}_-]+)*\.?$/u;
const NAT64 = ipaddr.parseCIDR("64:ff9b::/96");
const GLOBAL_IPV6 = ipaddr.parseCIDR("2000::/3");

/** How an error message describes each of ipaddr's ranges. Any other blocked range is called "reserved". */
const RANGE_DESCRIPTIONS: Record<string, string> = {
  loopback: "a loopback",
  linkLocal: "a link-local",
  private: "a private",
  uniqueLocal: "a private",
};

/** The settings for every outgoing HTTP request. A plain TCP connection, as for IMAP, follows only the allow list. */
export type NetworkPolicy = {
  /** The allow list. `isAllowEntry` describes its entries. */
  allowHosts: string[];
  userAgent: string;
  /** The values of HTTP_PROXY, HTTPS_PROXY and NO_PROXY. */
  proxy: { http?: string; https?: string; except?: string };
};

type IpAddress = ipaddr.IPv4 | ipaddr.IPv6;

/** Returns the host in lower case, without the brackets of an IPv6 address and without a trailing dot. */
export function normaliseHost(host: string): string {
  return host.replace(/^\[|\]$|\.$/g, "").toLowerCase();
}

/** Whether the text is valid in the allow list: a host name, `*.` and a domain, an IP address, or a CIDR range. */
export function isAllowEntry(entry: string): boolean {
  if (HOST_NAME.test(entry)) return true;
  const normalised = normaliseHost(entry);
  const [address = ""] = normalised.split("/");
  // Node's stricter check comes first, because ipaddr alone would read 192.168/16 as 192.0.0.168/16.
  return isIP(address) !== 0 && (ipaddr.isValid(normalised) || ipaddr.isValidCIDR(normalised));
}

/** Parses an IP address. If an IPv6 address only wraps an IPv4 address (mapped or NAT64), returns the IPv4 address. */
function parseAddress(address: string): IpAddress {
  // An IPv4 address is parsed directly, because `ipaddr.process` tries IPv6 first, at the cost of an exception.
  const parsed = isIP(address) === 4 ? ipaddr.IPv4.parse(address) : ipaddr.process(address);
  const isNat64 = parsed.kind() === "ipv6" && parsed.match(NAT64);
  return isNat64 ? ipaddr.fromByteArray(parsed.toByteArray().slice(12)) : parsed;
}

function isAllowedBy(entry: string, host: string, address: IpAddress): boolean {
  const allowed = normaliseHost(entry);
  if (allowed.includes("/")) {
    const range = (allowed.includes(":") ? ipaddr.IPv6 : ipaddr.IPv4).parseCIDR(allowed);
    return range[0].kind() === address.kind() && address.match(range);
  }
  if (isIP(allowed)) return parseAddress(allowed).toNormalizedString() === address.toNormalizedString();
  return allowed.startsWith("*.") ? host.endsWith(allowed.slice(1)) : host === allowed;
}

/** Returns why `host`, which resolved to `address`, must not be contacted, or undefined if it is allowed. */
export function blockedReason(host: string, address: string, allowList: string[]): string | undefined {
  const name = normaliseHost(host);
  const parsed = parseAddress(address);
  const isPublic = parsed.range() === "unicast" && (parsed.kind() === "ipv4" || parsed.match(GLOBAL_IPV6));
  if (isPublic || allowList.some((entry) => isAllowedBy(entry, name, parsed))) return undefined;

  const subject = isIP(name) ? `${name} is` : `${name} leads to ${address},`;
  const range = RANGE_DESCRIPTIONS[parsed.range()] ?? "a reserved";
  const advice = `To allow it, add ${name} to INFOAGG_ALLOW_HOSTS, or to the allowed hosts in Settings.`;
  return `${subject} ${range} address, which plugins may not reach. ${advice}`;
}

/**
 * Returns a DNS lookup function for sockets that leaves out blocked addresses. Because the socket connects to exactly
 * the addresses that were checked, a name cannot resolve to one address for the check and another for the connection.
 */
export function guardedLookup(allowList: string[]): LookupFunction {
  return (host, options, done) => {
    lookup(host, { ...options, all: true }, (error, found) => {
      if (error) return done(error, []);
      const allowed = found.filter(({ address }) => !blockedReason(host, address, allowList));
      const [first] = allowed;
      if (!first) {
        const reason = blockedReason(host, found[0]?.address ?? "0.0.0.0", allowList);
        return done(new NetworkError(reason), []);
      }
      return options.all ? done(null, allowed) : done(null, first.address, first.family);
    });
  };
}

/** Throws if `host` is a blocked IP address. Sockets do no lookup for an IP address, so `guardedLookup` misses it. */
export function checkIpLiteral(host: string, allowList: string[]): void {
  const address = normaliseHost(host);
  if (!isIP(address)) return;
  const reason = blockedReason(host, address, allowList);
  if (reason) throw new NetworkError(reason);
}

/**
 * Looks `host` up on this machine before a request goes to a proxy, and rejects if all of its addresses are blocked.
 * The proxy does its own DNS lookup, so this is the best check that is possible. A name that does not resolve here is
 * let through, since the proxy may know it.
 */
export function checkBeforeProxy(host: string, allowList: string[]): Promise<void> {
  const lookupAllowed = guardedLookup(allowList);
  return new Promise((resolve, reject) => {
    lookupAllowed(normaliseHost(host), {}, (error) => {
      if (error instanceof NetworkError) reject(error);
      else resolve();
    });
  });
}
