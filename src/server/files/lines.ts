export function countLineEnds(text: string): number {
  let count = 0;
  for (let at = text.indexOf("\n"); at >= 0; at = text.indexOf("\n", at + 1)) count++;
  return count;
}

/** Gives the line of each offset. Offsets must not go back, so that the text is passed over once. */
export function lineCounter(text: string): (offset: number) => number {
  let [line, counted] = [1, 0];
  return (offset) => {
    line += countLineEnds(text.slice(counted, offset));
    counted = offset;
    return line;
  };
}
