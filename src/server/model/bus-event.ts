import type { LiveEvents, Topic } from "./views";

/** What a committed transaction tells the rest of the engine. Nothing depends on one arriving for being stored. */
export type BusEvent =
  | { type: "events" }
  | { type: "deliveries"; displayIds: number[] }
  | { type: "run"; run: LiveEvents["status"] }
  | { type: "toast"; toast: LiveEvents["toast"] }
  | { type: "changed"; topics: Topic[] }
  /** Some provider's next run has moved. */
  | { type: "due"; at: number };
