import type { Item, Panel } from "information-aggregator/core";

// The app defines the colour variables, such as --accent and --muted, to match the current theme.
const STYLE = `
  ol { display: grid; gap: 0.625rem; margin: 0; padding: 0; }
  li { display: grid; grid-template-columns: 1fr auto; gap: 0.125rem; }
  li::after { content: ""; grid-column: span 2; width: var(--share); height: 0.25rem; border-radius: 1rem; background: var(--accent); }
  p { margin: 0.75rem 0 0; color: var(--muted); font-size: 0.75rem; }`;

function createBar(name: string, count: number, highest: number): HTMLElement {
  const row = document.createElement("li");
  const number = document.createElement("b");
  number.textContent = String(count);
  // Collected text cannot be trusted, so it is added as text and never as HTML.
  row.append(`${name} `, number);
  row.style.setProperty("--share", `${(count / highest) * 100}%`);
  return row;
}

export const mount: Panel<{ by: "tag" | "provider" }> = (element, { config }) => {
  const items = new Map<number, Item>();
  const style = document.createElement("style");
  const list = document.createElement("ol");
  const footer = document.createElement("p");
  style.textContent = STYLE;
  element.append(style, list, footer);

  function draw(): void {
    const counts = new Map<string, number>();
    for (const item of items.values()) {
      const names = config.by === "tag" ? (item.tags ?? []) : [item.provider.name];
      for (const name of names) {
        counts.set(name, (counts.get(name) ?? 0) + 1);
      }
    }
    const top = [...counts].sort((a, b) => b[1] - a[1]).slice(0, 6);
    const highest = top[0]?.[1] ?? 1;
    list.replaceChildren(...top.map(([name, count]) => createBar(name, count, highest)));
    footer.textContent = top.length ? `By ${config.by}, of the latest ${items.size}` : "Nothing to count yet.";
  }

  return {
    // An updated item arrives again with the same id, so it replaces the old version in the map.
    onItems(batch) {
      for (const item of batch) items.set(item.id, item);
      draw();
    },
    onRemove(ids) {
      for (const id of ids) items.delete(id);
      draw();
    },
  };
};
