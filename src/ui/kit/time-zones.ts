/** Maps the old names under which Chromium lists some zones to their current names, which every engine accepts. */
const RENAMED: Record<string, string> = {
  "Africa/Asmera": "Africa/Asmara",
  "America/Godthab": "America/Nuuk",
  "Asia/Calcutta": "Asia/Kolkata",
  "Asia/Katmandu": "Asia/Kathmandu",
  "Asia/Rangoon": "Asia/Yangon",
  "Asia/Saigon": "Asia/Ho_Chi_Minh",
  "Atlantic/Faeroe": "Atlantic/Faroe",
  "Europe/Kiev": "Europe/Kyiv",
  "Pacific/Enderbury": "Pacific/Kanton",
  "Pacific/Ponape": "Pacific/Pohnpei",
  "Pacific/Truk": "Pacific/Chuuk",
};

const currentName = (zone: string): string => RENAMED[zone] ?? zone;

export function browserZone(): string {
  return currentName(Intl.DateTimeFormat().resolvedOptions().timeZone);
}

export function allZones(): string[] {
  return Intl.supportedValuesOf("timeZone").map(currentName).sort();
}

/** Formats a time zone for display: "America/New_York" becomes "America/New York". */
export function zoneName(zone: string): string {
  return zone.replaceAll("_", " ");
}
