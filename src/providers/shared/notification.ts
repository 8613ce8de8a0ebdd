import type { Alert } from "information-aggregator/core";
import { cut, cutLine, jsonBytes } from "./cut";

const TITLE_BYTES = 500;

/** A phone's notification, whose two texts together take up at most `room` bytes of JSON. */
export function notificationText({ title, body }: Alert, room: number): { title: string; body: string } {
  const shortTitle = cutLine(title, Math.min(TITLE_BYTES, room), jsonBytes);
  const left = room - jsonBytes(shortTitle);
  if (jsonBytes(body) <= left) return { title: shortTitle, body: body.toWellFormed() };
  // The lines share the room, so that one long title does not push out the rest of a summary.
  const lines = body.split("\n");
  const share = Math.floor(left / lines.length) - jsonBytes("\n");
  const shortBody = lines.map((line) => cut(line, share, jsonBytes)).join("\n");
  return { title: shortTitle, body: cut(shortBody, left, jsonBytes) };
}
