export type RunStatus = "queued" | "running" | "succeeded" | "failed" | "cancelled";

/** How one of several things that a provider watches is doing, such as one stock symbol. */
export type Part = { name: string; state: "fetching" | "active" | "invalid" | "failing"; message?: string };

/** What a provider reports while it works. A field that is left out keeps its last value. */
export type Progress = { percent?: number; message?: string; parts?: Part[] };

/** One collection by one provider. */
export type Run = {
  id: number;
  providerId: number;
  provider: { name: string; plugin: string };
  status: RunStatus;
  percent: number | null;
  message: string | null;
  parts: Part[];
  error: string | null;
  /** New items; updates are not counted. */
  stored: number;
  /** Invalid items. The run's log says what was wrong with them. */
  skipped: number;
  queuedAt: string;
  startedAt: string | null;
  finishedAt: string | null;
};
