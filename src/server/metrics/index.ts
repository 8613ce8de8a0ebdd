import { statfs } from "node:fs/promises";
import type { Run } from "@/core";
import type { Engine } from "../engine";
import type { MetricFamily, MetricSample, MetricsReport } from "./format";

function single(value: number): MetricSample[] {
  return [{ value }];
}

/** Returns one sample for each entry of `values`, with the entry's key as the value of `label`. */
function labelled(label: string, values: Record<string, number>): MetricSample[] {
  return Object.entries(values).map(([key, value]) => ({ labels: { [label]: key }, value }));
}

/**
 * The metrics that this node reports to Prometheus. The counters are plain numbers, so that counting needs no library.
 * The gauges are measured when a report is requested.
 */
export class Metrics {
  readonly #endedRuns = { succeeded: 0, failed: 0, cancelled: 0 };
  readonly #responses: Record<string, number> = { "2xx": 0, "3xx": 0, "4xx": 0, "5xx": 0 };
  #runSeconds = 0;

  constructor(
    private readonly engine: Pick<Engine, "store" | "bus" | "clock" | "live" | "backups">,
    private readonly dataDir: string,
  ) {
    engine.bus.listen((event) => {
      if (event.type === "run") this.#countRun(event.run);
    });
  }

  countResponse(status: number): void {
    const statusClass = `${Math.floor(status / 100)}xx`;
    this.#responses[statusClass] = (this.#responses[statusClass] ?? 0) + 1;
  }

  async report(): Promise<MetricsReport> {
    const { formatMetrics } = await import("./format");
    return formatMetrics(await this.#gauges(), this.#counters());
  }

  #countRun({ status, startedAt, finishedAt }: Run): void {
    if (status === "queued" || status === "running") return;
    this.#endedRuns[status]++;
    if (startedAt && finishedAt) this.#runSeconds += Math.max(0, Date.parse(finishedAt) - Date.parse(startedAt)) / 1000;
  }

  #counters(): MetricFamily[] {
    return [
      { name: "runs_ended_total", help: "Runs that have ended", samples: labelled("status", this.#endedRuns) },
      { name: "run_seconds_total", help: "The total duration of the ended runs", samples: single(this.#runSeconds) },
      { name: "http_responses_total", help: "HTTP responses sent", samples: labelled("status", this.#responses) },
    ];
  }

  async #gauges(): Promise<MetricFamily[]> {
    const { store, clock, live, backups } = this.engine;
    const [stored, disk] = await Promise.all([store.read.gauges(), statfs(this.dataDir)]);
    // A backups folder that cannot be read counts as empty. The time of the last backup is then reported as 0, which
    // monitoring will notice, whereas an error here would hide all the other metrics.
    const [newestBackup] = await backups.list().catch(() => []);
    const waitedMs = stored.oldestPending ? clock.now().getTime() - stored.oldestPending.getTime() : 0;

    return [
      { name: "items", help: "Items in the store", samples: single(stored.items) },
      { name: "providers", help: "Providers", samples: single(stored.providers) },
      {
        name: "providers_failing",
        help: "Providers that are not paused and whose last run failed",
        samples: single(stored.failingProviders),
      },
      { name: "runs", help: "Runs that are queued or running", samples: labelled("status", stored.runs) },
      {
        name: "deliveries",
        help: "Batches that have not been delivered to their displays",
        samples: labelled("state", { pending: stored.deliveries.pending, set_aside: stored.setAside }),
      },
      {
        name: "delivery_wait_seconds",
        help: "The age of the oldest pending delivery",
        samples: single(Math.max(0, waitedMs) / 1000),
      },
      { name: "streams", help: "Open live streams", samples: single(live.size) },
      {
        name: "disk_free_bytes",
        help: "Free space on the disk of the data folder",
        samples: single(disk.bavail * disk.bsize),
      },
      {
        name: "last_backup_timestamp_seconds",
        help: "When the newest backup was made",
        samples: single(newestBackup ? Date.parse(newestBackup.createdAt) / 1000 : 0),
      },
    ];
  }
}
