import type { LiveEvents } from "@/server/api/types";

export type LiveEvent = { [Name in keyof LiveEvents]: { type: Name; data: LiveEvents[Name] } }[keyof LiveEvents];

/** What a stream tells the tabs: the server's events, and how the connection is doing. */
export type StreamMessage = { cursor?: string } & (
  | Exclude<LiveEvent, { type: "ready" }>
  /** `resumed` means that the server replays the items that were missed. */
  | { type: "connected"; resumed: boolean }
  | { type: "lost" }
);
