/** Apple answers 403 BadJwtToken to a subject at a host that is not public, even in a mailto: address. */
const PRIVATE_HOST = /^[^.]*$|^[\d.]+$|\.(localhost|local|lan|internal|home\.arpa|invalid|test)$/;
const STAND_IN = "mailto:information-aggregator@example.com";

/** The contact that a push service is given for this app. */
export function vapidSubject(publicUrl: string): string {
  const { protocol, hostname } = new URL(publicUrl);
  return protocol === "https:" && !PRIVATE_HOST.test(hostname) ? publicUrl : STAND_IN;
}
