/** Two decimals for most numbers, and more for small ones, which would otherwise look alike. */
function decimalsFor(value: number): number {
  const size = Math.abs(value);
  if (size >= 10 || size === 0) return 2;
  return Math.min(12, Math.max(4, 3 - Math.floor(Math.log10(size))));
}

/** `like` sets the precision, so that a change is no more exact than its value. Money keeps its two decimals. */
export function formatNumber(value: number, { like = value, money = false } = {}): string {
  return value.toLocaleString(undefined, {
    minimumFractionDigits: money ? 2 : 0,
    maximumFractionDigits: decimalsFor(like),
  });
}
