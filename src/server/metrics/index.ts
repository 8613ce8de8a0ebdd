import { statfs } from "node:fs/promises";
import type { Run } from "@/core";
import type { Engine } from "../engine";
import type { Family } from "./format";

const sample = (value: number): Family["samples"] => [{ value }];
const samples = (label: string, values: Record<string, number>): Family["samples"] =>
  Object.entries(values).map(([key, value]) => ({ labels: { [label]: key }, value }));

/** What this node tells Prometheus. Counting is plain arithmetic, so an app that nobody scrapes loads no library. */
export class Metrics {
  readonly #ended = { succeeded: 0, failed: 0, cancelled: 0 };
  readonly #responses: Record<string, number> = { "2xx": 0, "3xx": 0, "4xx": 0, "5xx": 0 };
  #runSeconds = 0;

  constructor(
    private readonly engine: Pick<Engine, "store" | "bus" | "clock" | "live" | "backups">,
    private readonly dataDir: string,
  ) {
    engine.bus.listen((signal) => signal.type === "run" && this.#countRun(signal.run));
  }

  countResponse(status: number): void {
    const kind = `${Math.floor(status / 100)}xx`;
    this.#responses[kind] = (this.#responses[kind] ?? 0) + 1;
  }

  async report(): Promise<{ type: string; text: string }> {
    const { format } = await import("./format");
    return format({ gauges: await this.#gauges(), counters: this.#counters() });
  }

  #countRun({ status, startedAt, finishedAt }: Run): void {
    if (status === "queued" || status === "running") return;
    this.#ended[status]++;
    if (startedAt && finishedAt) this.#runSeconds += Math.max(0, Date.parse(finishedAt) - Date.parse(startedAt)) / 1000;
  }

  #counters(): Family[] {
    return [
      { name: "runs_ended_total", help: "Runs that have ended", samples: samples("status", this.#ended) },
      { name: "run_seconds_total", help: "The time that they took", samples: sample(this.#runSeconds) },
      { name: "http_responses_total", help: "Answers to requests", samples: samples("status", this.#responses) },
    ];
  }

  async #gauges(): Promise<Family[]> {
    const { store, clock, live, backups } = this.engine;
    const [now, disk] = await Promise.all([store.read.gauges(), statfs(this.dataDir)]);
    // A backups folder that cannot be read counts as empty: that should raise an alert, and not hide all other figures.
    const [newest] = await backups.list().catch(() => []);
    const backedUpAt = newest ? Date.parse(newest.createdAt) / 1000 : 0;
    const deliveries = { pending: now.deliveries.pending, set_aside: now.setAside };
    const waited = now.oldestPending ? Math.max(0, clock.now().getTime() - now.oldestPending.getTime()) / 1000 : 0;
    return [
      { name: "items", help: "Items in the store", samples: sample(now.items) },
      { name: "providers", help: "Providers", samples: sample(now.providers) },
      { name: "providers_failing", help: "Unpaused ones whose last run failed", samples: sample(now.failingProviders) },
      { name: "runs", help: "Open runs", samples: samples("status", now.runs) },
      { name: "deliveries", help: "Batches that displays are owed", samples: samples("state", deliveries) },
      { name: "delivery_wait_seconds", help: "The age of the oldest pending one", samples: sample(waited) },
      { name: "streams", help: "Open live streams", samples: sample(live.size) },
      { name: "disk_free_bytes", help: "Room left for the data folder", samples: sample(disk.bavail * disk.bsize) },
      { name: "last_backup_timestamp_seconds", help: "When the newest backup was made", samples: sample(backedUpAt) },
    ];
  }
}
