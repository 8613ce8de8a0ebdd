import { lookup } from "node:dns";
import { isIP, type LookupFunction } from "node:net";
import { NetworkError } from "./failure";
import { bareHost, blockedReason } from "./policy";

/** Resolves a name for a socket, and hands it only addresses that the policy allows: the check is on what is dialled. */
export function guardedLookup(allowList: string[]): LookupFunction {
  return (host, options, done) => {
    lookup(host, { ...options, all: true }, (error, found) => {
      if (error) return done(error, []);
      const allowed = found.filter(({ address }) => !blockedReason(host, address, allowList));
      const [first] = allowed;
      if (!first) return done(new NetworkError(blockedReason(host, found[0]?.address ?? "0.0.0.0", allowList)), []);
      return options.all ? done(null, allowed) : done(null, first.address, first.family);
    });
  };
}

/** A socket looks up names only, so an address that is written out needs a check of its own. */
export function checkLiteral(host: string, allowList: string[]): void {
  const reason = isIP(bareHost(host)) ? blockedReason(host, bareHost(host), allowList) : undefined;
  if (reason) throw new NetworkError(reason);
}

/** A proxy resolves names itself. What they resolve to here is the best that can be checked; it may be nothing. */
export function checkBeforeProxy(host: string, allowList: string[]): Promise<void> {
  return new Promise((resolve, reject) => {
    guardedLookup(allowList)(bareHost(host), {}, (error) =>
      error instanceof NetworkError ? reject(error) : resolve(),
    );
  });
}
