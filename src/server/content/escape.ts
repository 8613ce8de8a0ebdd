const ESCAPES: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;" };

/** For HTML and XML alike. XML has no way to write most control characters, so they are dropped. */
export function escapeMarkup(text: string): string {
  return text.replace(
    /[&<>"]|[^\t\n\r\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu,
    (found) => ESCAPES[found] ?? "",
  );
}

/** JSON escapes the low control characters by itself, but not the high ones, nor those that turn text around. */
export function inertJson(json: string): string {
  return json.replace(
    /[\u007f-\u009f\u2028-\u202e\u2066-\u2069]/g,
    (found) => `\\u${found.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}
