/** For how many more seconds a response says that it will not change, by `Cache-Control` or else `Expires`. */
export function freshSeconds(headers: Headers, now: number = Date.now()): number {
  const control = headers.get("cache-control") ?? "";
  if (/\bno-(cache|store)\b(?!=)/i.test(control)) return 0;
  const maxAge = /(?:^|[\s,])max-age="?(\d{1,12})/i.exec(control)?.[1];
  // Measured from the server's own clock where it gives one, so that a wrong clock on either side does no harm.
  const sentAt = Date.parse(headers.get("date") ?? "") || now;
  const lifetime = maxAge ? Number(maxAge) : (Date.parse(headers.get("expires") ?? "") - sentAt) / 1000;
  const left = lifetime - Math.max(0, Number(headers.get("age")) || 0);
  return left > 0 ? Math.floor(left) : 0;
}
