// Writes metrics in the text format of Prometheus. index.ts imports this file only when /metrics is first requested, so
// an app that nobody scrapes never loads prom-client.
import { Counter, collectDefaultMetrics, Gauge, Registry } from "prom-client";
import { VERSION } from "../paths";

export type MetricSample = { labels?: Record<string, string>; value: number };

/** One metric, with a sample for each combination of its labels. `name` lacks the prefix `infoagg_`. */
export type MetricFamily = { name: string; help: string; samples: MetricSample[] };

export type MetricsReport = { type: string; text: string };

const BUILD_INFO: MetricFamily = {
  name: "build_info",
  help: "The version of the app, as a label",
  samples: [{ labels: { version: VERSION }, value: 1 }],
};

const processMetrics = new Registry();
collectDefaultMetrics({ register: processMetrics, eventLoopMonitoringPrecision: 100 });

/** Returns the given metrics, together with the standard metrics of the Node process, and their content type. */
export async function formatMetrics(gauges: MetricFamily[], counters: MetricFamily[]): Promise<MetricsReport> {
  const registry = Registry.merge([processMetrics]);
  function register(Metric: typeof Gauge | typeof Counter, { name, help, samples }: MetricFamily): void {
    const labelNames = Object.keys(samples[0]?.labels ?? {});
    const metric = new Metric({ name: `infoagg_${name}`, help, labelNames, registers: [registry] });
    for (const { labels = {}, value } of samples) metric.inc(labels, value);
  }
  for (const family of [BUILD_INFO, ...gauges]) register(Gauge, family);
  for (const family of counters) register(Counter, family);
  return { type: registry.contentType, text: await registry.metrics() };
}
