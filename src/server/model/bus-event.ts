import type { LiveEvents, Topic } from "./views";

/**
 * What a transaction publishes to the rest of the engine after it has committed. Most events only wake their
 * subscribers, which then read the store. Run statuses and toasts travel in the event itself, and are missed by a node
 * that is down.
 */
export type BusEvent =
  /** Rows were added to the event log, which the live streams follow. */
  | { type: "eventLogGrew" }
  /** These displays may have deliveries to send. */
  | { type: "deliveries"; displayIds: number[] }
  /** A run's status or progress has changed. */
  | { type: "run"; run: LiveEvents["status"] }
  | { type: "toast"; toast: LiveEvents["toast"] }
  /** These lists have changed, such as the providers or the mappings. */
  | { type: "changed"; topics: Topic[] }
  /** A provider is now due at this time, in milliseconds since 1970. */
  | { type: "due"; at: number };
