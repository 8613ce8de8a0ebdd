/** Splits a list into consecutive lists of at most `size` elements. */
export function chunks<Element>(all: Element[], size: number): Element[][] {
  return Array.from({ length: Math.ceil(all.length / size) }, (_, index) =>
    all.slice(index * size, (index + 1) * size),
  );
}
