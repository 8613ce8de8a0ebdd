const ESCAPES: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;" };

/** Escapes text for HTML or XML. Most control characters cannot be written in XML, so they are dropped. */
export function escapeMarkup(text: string): string {
  return text.replace(
    /[&<>"]|[^\t\n\r\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu,
    (found) => ESCAPES[found] ?? "",
  );
}

/**
 * Makes JSON safe to print in a terminal or a log. JSON.stringify escapes only the ASCII control characters, so this
 * escapes the others, and the characters that change the direction of text.
 */
export function terminalSafeJson(json: string): string {
  return json.replace(
    /[\u007f-\u009f\u2028-\u202e\u2066-\u2069]/g,
    (found) => `\\u${found.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}
