export function countLineEnds(text: string): number {
  let count = 0;
  for (let at = text.indexOf("\n"); at >= 0; at = text.indexOf("\n", at + 1)) count++;
  return count;
}

/**
 * Returns a function that converts an offset in `text` to a line number. Each call continues counting where the last
 * one stopped, so that the text is scanned only once. The offsets must therefore never decrease.
 */
export function lineCounter(text: string): (offset: number) => number {
  let line = 1;
  let countedUpTo = 0;
  return (offset) => {
    line += countLineEnds(text.slice(countedUpTo, offset));
    countedUpTo = offset;
    return line;
  };
}
