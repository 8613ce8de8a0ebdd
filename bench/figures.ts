export function percentile(values, share) {
  return values.toSorted((a, b) => a - b)[Math.max(0, Math.ceil(values.length * share) - 1)];
}

export const median = (values) => percentile(values, 0.5);

/** Returns how long `work` takes, in milliseconds. */
export async function timed(work) {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

export const ms = (value) => `${value.toFixed(value < 20 ? 1 : 0)} ms`;
export const seconds = (value) => `${(value / 1000).toFixed(2)} s`;
export const times = (value) => `${value.toFixed(2)}×`;
export const count = (value) => Math.round(value).toLocaleString("en");
export const megabytes = (bytes) => `${Math.round(bytes / 1e6)} MB`;
