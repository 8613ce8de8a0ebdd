/** The value of a JSON document. One that is cut off, or has raw line breaks in its strings, is mended first. */
export function salvageJson(text: string): { value: unknown; cutOff: boolean } | undefined {
  const sound = parse(text);
  if (sound !== undefined) return { value: sound, cutOff: false };
  const { json, cutOff } = mend(text);
  const value = parse(json);
  return value === undefined ? undefined : { value, cutOff };
}

function parse(json: string): unknown {
  try {
    return JSON.parse(json.trim());
  } catch {
    return undefined;
  }
}

/** Keeps the document up to its end, or else up to the last whole element of one of its top-level lists. */
function mend(text: string): { json: string; cutOff: boolean } {
  const pieces: string[] = [];
  let [depth, inString, from, wholePieces] = [0, false, 0, 0];
  const keep = (end: number, addition = ""): void => {
    pieces.push(text.slice(from, end) + addition);
    from = end;
  };

  for (let index = 0; index < text.length; index++) {
    const character = text.charAt(index);
    if (character < " " && (inString || !/\s/.test(character))) {
      keep(index, /[\n\t]/.test(character) ? JSON.stringify(character).slice(1, -1) : "");
      from++;
    } else if (character === '"') inString = !inString;
    else if (inString) index += character === "\\" ? 1 : 0;
    else if (character === "{" || character === "[") depth++;
    else if ((character === "}" || character === "]") && --depth <= 2 && depth !== 1) {
      keep(index + 1);
      if (depth === 0) return { json: pieces.join(""), cutOff: false };
      wholePieces = pieces.length;
    }
  }
  return { json: `${pieces.slice(0, wholePieces).join("")}]}`, cutOff: true };
}
