import type { Item, Panel } from "information-aggregator/core";

// The frame supplies these colours, in the owner's theme.
const STYLE = `
  ol { display: grid; gap: 0.625rem; margin: 0; padding: 0; }
  li { display: grid; grid-template-columns: 1fr auto; gap: 0.125rem; }
  li::after { content: ""; grid-column: span 2; width: var(--share); height: 0.25rem; border-radius: 1rem; background: var(--accent); }
  p { margin: 0.75rem 0 0; color: var(--muted); font-size: 0.75rem; }`;

function bar(name: string, count: number, most: number): HTMLElement {
  const row = document.createElement("li");
  // Collected text goes in as text, never as HTML.
  row.append(`${name} `, Object.assign(document.createElement("b"), { textContent: count }));
  row.style.setProperty("--share", `${(count / most) * 100}%`);
  return row;
}

export const mount: Panel<{ by: "tag" | "provider" }> = (element, { config }) => {
  const items = new Map<number, Item>();
  const [list, footer] = [document.createElement("ol"), document.createElement("p")];
  element.append(Object.assign(document.createElement("style"), { textContent: STYLE }), list, footer);

  function draw(): void {
    const counts = new Map<string, number>();
    for (const item of items.values()) {
      for (const name of config.by === "tag" ? (item.tags ?? []) : [item.provider.name]) {
        counts.set(name, (counts.get(name) ?? 0) + 1);
      }
    }
    const top = [...counts].sort((a, b) => b[1] - a[1]).slice(0, 6);
    list.replaceChildren(...top.map(([name, count]) => bar(name, count, top[0]?.[1] ?? 1)));
    footer.textContent = top.length ? `By ${config.by}, of the latest ${items.size}` : "Nothing to count yet.";
  }

  return {
    // A changed item comes again with the same id.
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
