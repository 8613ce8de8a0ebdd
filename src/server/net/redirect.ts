import { NetworkError } from "./failure";

export type Hop = { url: URL; method: string; headers: Headers; body?: Buffer };

// Any other header may be a credential: plugins send API keys under names of every kind.
const SAFE_ACROSS_ORIGINS = /^(accept(-.+)?|user-agent|if-none-match|if-modified-since|range|cache-control)$/;

export const REDIRECTS = new Set([301, 302, 303, 307, 308]);

export function checkScheme(url: URL): void {
  if (url.protocol !== "https:" && url.protocol !== "http:") {
    throw new NetworkError(`Only http and https addresses can be fetched, not ${url.protocol}`);
  }
}

/** A move from http to https on the same host is the same party, and only safer. */
function isSameParty(from: URL, to: URL): boolean {
  return from.origin === to.origin || (from.host === to.host && !from.port && to.protocol === "https:");
}

/** The request that a redirect asks for, without what must not follow it. */
export function redirected(hop: Hop, status: number, location: string): Hop {
  const url = URL.parse(location, hop.url.href);
  if (!url) throw new NetworkError(`${hop.url.host} redirected to something that is not an address.`);
  checkScheme(url);
  const becomesGet = (status === 303 && hop.method !== "HEAD") || (status <= 302 && hop.method === "POST");
  const trusted = isSameParty(hop.url, url);
  if (hop.body && !becomesGet && !trusted) {
    throw new NetworkError(
      `${hop.url.host} redirected to ${url.host}, and what was sent to one is not passed to another. Use the new address.`,
    );
  }
  const kept = [...hop.headers].filter(([name]) =>
    name.startsWith("content-") ? !becomesGet : trusted || SAFE_ACROSS_ORIGINS.test(name),
  );
  return {
    url,
    headers: new Headers(kept),
    method: becomesGet ? "GET" : hop.method,
    body: becomesGet ? undefined : hop.body,
  };
}
