/** An SVG path through the points. A lone point is a line of no length, which a round cap draws as a dot. */
export function pathThrough(points: [x: number, y: number][]): string {
  const steps = points.map(([x, y]) => `${x.toFixed(1)},${y.toFixed(1)}`);
  return `M${steps.join("L")}${steps.length === 1 ? "h0" : ""}`;
}
