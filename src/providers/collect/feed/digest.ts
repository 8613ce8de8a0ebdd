import { hash } from "node:crypto";

/** A short fingerprint, of six bits a character. It tells things apart, and guards no secret. */
export function digest(content: string | Uint8Array, length: number): string {
  return hash("sha1", content, "base64url").slice(0, length);
}
