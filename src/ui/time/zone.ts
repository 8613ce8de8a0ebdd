export function browserZone(): string {
  return Intl.DateTimeFormat().resolvedOptions().timeZone;
}

/** "America/New York". */
export function zoneName(zone: string): string {
  return zone.replaceAll("_", " ");
}
