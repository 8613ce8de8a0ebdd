/** Two decimals for most numbers, and more for small ones, which would otherwise look alike. */
function decimalsFor(value: number): number {
  const size = Math.abs(value);
  if (size >= 10 || size === 0) return 2;
  return Math.min(12, Math.max(4, 3 - Math.floor(Math.log10(size))));
}

/** Making a format costs far more than using one, and `toLocaleString` with options makes one for each call. */
const formats = new Map<string, Intl.NumberFormat>();

export function formatDecimals(value: number, minDigits: number, maxDigits: number): string {
  const key = `${minDigits} ${maxDigits}`;
  const format =
    formats.get(key) ??
    new Intl.NumberFormat(undefined, { minimumFractionDigits: minDigits, maximumFractionDigits: maxDigits });
  formats.set(key, format);
  return format.format(value);
}

/** `like` sets the precision, so that a change is no more exact than its value. Money keeps its two decimals. */
export function formatNumber(value: number, { like = value, money = false } = {}): string {
  return formatDecimals(value, money ? 2 : 0, decimalsFor(like));
}

/** An SVG path through the points. A lone point is a line of no length, which a round cap draws as a dot. */
export function pathThrough(points: [x: number, y: number][]): string {
  const steps = points.map(([x, y]) => `${x.toFixed(1)},${y.toFixed(1)}`);
  return `M${steps.join("L")}${steps.length === 1 ? "h0" : ""}`;
}
