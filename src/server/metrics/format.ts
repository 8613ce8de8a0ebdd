import { Counter, collectDefaultMetrics, Gauge, Registry } from "prom-client";
import { VERSION } from "../paths";

export type Family = { name: string; help: string; samples: { labels?: Record<string, string>; value: number }[] };

const ofProcess = new Registry();
collectDefaultMetrics({ register: ofProcess, eventLoopMonitoringPrecision: 100 });

const BUILD: Family = {
  name: "build_info",
  help: "The release",
  samples: [{ labels: { version: VERSION }, value: 1 }],
};

/** The app's figures and the process's own, as Prometheus text. */
export async function format({
  gauges,
  counters,
}: Record<"gauges" | "counters", Family[]>): Promise<{ type: string; text: string }> {
  const registry = Registry.merge([ofProcess]);
  const add = (Kind: typeof Gauge | typeof Counter, { name, help, samples }: Family): void => {
    const labelNames = Object.keys(samples[0]?.labels ?? {});
    const metric = new Kind({ name: `infoagg_${name}`, help, labelNames, registers: [registry] });
    for (const { labels = {}, value } of samples) metric.inc(labels, value);
  };
  for (const family of [BUILD, ...gauges]) add(Gauge, family);
  for (const family of counters) add(Counter, family);
  return { type: registry.contentType, text: await registry.metrics() };
}
