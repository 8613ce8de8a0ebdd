import { hash } from "node:crypto";

export function fingerprint(...parts: unknown[]): string {
  return hash("sha256", JSON.stringify(parts), "base64url").slice(0, 22);
}
