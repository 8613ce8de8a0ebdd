import { hash } from "node:crypto";

const [WIDTH, HEIGHT] = [640, 400];
const RIDGES = 4;
const PEAKS = 8;

/** Hills under a low sun, as SVG. The same seed gives the same hills. */
export function landscape(hue: number, seed: number): string {
  const bytes = hash("sha512", String(seed), "buffer");
  const chance = (index: number): number => (bytes[index] ?? 0) / 255;
  const ridges = Array.from({ length: RIDGES }, (_, ridge) => {
    const peaks = Array.from({ length: PEAKS + 1 }, (_, peak) => {
      const y = 150 + ridge * 58 + chance(ridge * (PEAKS + 1) + peak) * (80 - ridge * 12);
      return `${(peak * WIDTH) / PEAKS},${Math.round(y)}`;
    });
    const colour = `hsl(${hue} ${32 + ridge * 3}% ${62 - ridge * 13}%)`;
    return `<polygon points="0,${HEIGHT} ${peaks.join(" ")} ${WIDTH},${HEIGHT}" fill="${colour}"/>`;
  });
  return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${HEIGHT}" width="${WIDTH}" height="${HEIGHT}">
<linearGradient id="sky" x2="0" y2="1"><stop stop-color="hsl(${hue} 55% 76%)"/><stop offset=".6" stop-color="hsl(38 90% 88%)"/></linearGradient>
<rect width="100%" height="100%" fill="url(#sky)"/><circle cx="${Math.round(120 + chance(60) * 400)}" cy="135" r="40" fill="#fffaf0"/>
${ridges.join("")}</svg>`;
}
