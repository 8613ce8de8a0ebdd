import type { Timing } from "@/server/api/types";

/** "Quiet 22:00–07:00 · Hourly digest", or nothing for a display that speaks at once. */
export function describeTiming({ quiet, digest }: Timing): string {
  return [
    quiet && `Quiet ${quiet.from}–${quiet.to}`,
    digest && (digest.every === "day" ? `Daily digest at ${digest.at}` : "Hourly digest"),
  ]
    .filter(Boolean)
    .join(" · ");
}
