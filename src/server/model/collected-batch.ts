import { z } from "zod";
import type { JsonObject } from "@/core";
import { LIMITS } from "./limits";

const shortText = z.string().max(LIMITS.logLineLength);

/** A batch comes from a worker process, where plugin code runs, so the server validates it with this schema. */
export const collectedBatchSchema = z.object({
  /**
   * `PreparedItem[]`, serialised by V8. The web thread transfers these bytes to the writer thread without reading them.
   */
  items: z.custom<Uint8Array>((value) => value instanceof Uint8Array).optional(),
  /** The plugin said that these items are old, so they must not alert anybody. */
  backfill: z.boolean().optional(),
  /** How many items were left out as invalid. */
  skipped: z.int().min(0).optional(),
  /** The plugin's state as JSON, if it changed. */
  state: z.string().max(LIMITS.stateBytes).optional(),
  /**
   * The state as it was before the plugin changed it to `state`. It is set only if another run may have changed the
   * state too, so that both changes can be merged.
   */
  stateBefore: z.string().optional(),
  /**
   * The settings that the plugin changed with `updateConfig`. The engine encrypts any secrets before they reach the
   * store.
   */
  configPatch: z.custom<JsonObject>((value) => typeof value === "object" && value !== null).optional(),
  /** What the plugin reported about its source with `describe`. */
  details: z
    .object({ name: shortText.optional(), siteUrl: shortText.optional(), iconUrl: shortText.optional() })
    .optional(),
});

/**
 * What a plugin produced up to an `emit`, or up to the end of its run. A batch is stored in one transaction, so a
 * provider's saved state is never ahead of its stored items.
 */
export type CollectedBatch = z.output<typeof collectedBatchSchema>;
