import { randomBytes } from "node:crypto";

/** The unguessable part of an address that needs no login. */
export function newUrlKey(): string {
  return randomBytes(24).toString("base64url");
}
