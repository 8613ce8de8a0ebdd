import { hash } from "node:crypto";

/** A short name for any JSON. Items' keys are made of it, so a change to it would store them all again. */
export function fingerprint(value: unknown): string {
  return hash("sha256", JSON.stringify(value), "base64url").slice(0, 22);
}
