const ESCAPES: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;" };

/** For HTML and XML alike. XML has no way to write most control characters, so they are dropped. */
export function escaped(text: string): string {
  return text.replace(
    /[&<>"]|[^\t\n\r\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu,
    (found) => ESCAPES[found] ?? "",
  );
}
