/** Formats an amount with its noun: "1 item", "2,000 items". */
export function count(amount: number, noun: string, plural = `${noun}s`): string {
  return `${amount.toLocaleString()} ${amount === 1 ? noun : plural}`;
}

/** Turns a field name into a label: "maxItems", "max_items" and "max.items" all become "Max items". */
export function labelFor(name: string): string {
  const words = name
    .replace(/([a-z\d])([A-Z])/g, "$1 $2")
    .replace(/[._-]+/g, " ")
    .toLowerCase();
  return words
    .replace(/\b(url|api|id)\b/g, (word) => word.toUpperCase())
    .replace(/^./, (letter) => letter.toUpperCase());
}
