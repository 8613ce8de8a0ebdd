import { isIP } from "node:net";
import ipaddr from "ipaddr.js";

const HOST_NAME = /^(\*\.)?[\p{L}\p{N}_-]+(\.[\p{L}\p{N}_-]+)*\.?$/u;
const NAT64 = ipaddr.parseCIDR("64:ff9b::/96");
const GLOBAL_IPV6 = ipaddr.parseCIDR("2000::/3");

const KINDS: Record<string, string> = {
  loopback: "a loopback",
  linkLocal: "a link-local",
  private: "a private",
  uniqueLocal: "a private",
};

/** An entry of the allow list is a host name, `*.` and a domain, an address, or a CIDR range. */
export function isAllowEntry(entry: string): boolean {
  const [name, address = ""] = [bareHost(entry), bareHost(entry).split("/")[0]];
  // ipaddr alone would read 192.168/16 as 192.0.0.168/16.
  return HOST_NAME.test(entry) || (isIP(address) !== 0 && (ipaddr.isValid(name) || ipaddr.isValidCIDR(name)));
}

export function bareHost(host: string): string {
  return host.replace(/^\[|\]$|\.$/g, "").toLowerCase();
}

/** An IPv6 address that only wraps an IPv4 one is judged as that one. */
function unwrap(address: string): ipaddr.IPv4 | ipaddr.IPv6 {
  // ipaddr would try IPv6 first, and pay for an exception.
  const parsed = isIP(address) === 4 ? ipaddr.IPv4.parse(address) : ipaddr.process(address);
  return parsed.kind() === "ipv6" && parsed.match(NAT64)
    ? ipaddr.fromByteArray(parsed.toByteArray().slice(12))
    : parsed;
}

function allows(entry: string, host: string, address: ipaddr.IPv4 | ipaddr.IPv6): boolean {
  const name = bareHost(entry);
  if (name.includes("/")) {
    const range = (name.includes(":") ? ipaddr.IPv6 : ipaddr.IPv4).parseCIDR(name);
    return range[0].kind() === address.kind() && address.match(range);
  }
  if (isIP(name)) return unwrap(name).toNormalizedString() === address.toNormalizedString();
  return name.startsWith("*.") ? host.endsWith(name.slice(1)) : host === name;
}

/** Why `host`, which resolved to `address`, may not be contacted; nothing if it may. */
export function blockedReason(host: string, address: string, allowList: string[]): string | undefined {
  const [name, parsed] = [bareHost(host), unwrap(address)];
  const isPublic = parsed.range() === "unicast" && (parsed.kind() === "ipv4" || parsed.match(GLOBAL_IPV6));
  if (isPublic || allowList.some((entry) => allows(entry, name, parsed))) return undefined;
  const subject = isIP(name) ? `${name} is` : `${name} leads to ${address},`;
  return `${subject} ${KINDS[parsed.range()] ?? "a reserved"} address, which plugins may not reach. To allow it, add ${name} to INFOAGG_ALLOW_HOSTS, or to the allowed hosts in Settings.`;
}
