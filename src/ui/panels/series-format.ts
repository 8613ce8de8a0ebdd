// Number formatting and SVG paths for the ticker and the chart.
/** Returns the most decimals to show: two from 10 upwards, and at least four below that, as in 1.0842 or 0.001234. */
function decimalsFor(value: number): number {
  const size = Math.abs(value);
  if (size >= 10 || size === 0) return 2;
  return Math.min(12, Math.max(4, 3 - Math.floor(Math.log10(size))));
}

/**
 * A cache of number formats. Creating one costs far more than using it, and `toLocaleString` with options creates one
 * on every call.
 */
const formats = new Map<string, Intl.NumberFormat>();

export function formatDecimals(value: number, minDigits: number, maxDigits: number): string {
  const key = `${minDigits} ${maxDigits}`;
  const format =
    formats.get(key) ??
    new Intl.NumberFormat(undefined, { minimumFractionDigits: minDigits, maximumFractionDigits: maxDigits });
  formats.set(key, format);
  return format.format(value);
}

/**
 * Formats a number with at most as many decimals as `like` would get. For example, a change of 0.1234 in a price of 250
 * is formatted with `like: 250`, and becomes "0.12". With `money`, there are always at least two decimals.
 */
export function formatNumber(value: number, { like = value, money = false } = {}): string {
  return formatDecimals(value, money ? 2 : 0, decimalsFor(like));
}

/**
 * Returns an SVG path through the points. A single point becomes a zero-length line, which a round cap draws as a dot.
 */
export function pathThrough(points: [x: number, y: number][]): string {
  const steps = points.map(([x, y]) => `${x.toFixed(1)},${y.toFixed(1)}`);
  return `M${steps.join("L")}${steps.length === 1 ? "h0" : ""}`;
}
