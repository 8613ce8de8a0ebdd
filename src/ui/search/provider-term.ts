export type Named = { id: number; name: string };

const wordsOf = (name: string): string =>
  name
    .normalize("NFD")
    .replace(/\p{M}/gu, "")
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]+/gu, " ")
    .trim();

/** A name reads better in a query, but only an id tells "News" from "World News". */
export function providerTerm({ id, name }: Named, all: Named[]): string {
  const words = wordsOf(name);
  const isTelling =
    /^[^"“”„]*\p{L}[^"“”„]*$/u.test(name) &&
    !all.some((other) => other.id !== id && wordsOf(other.name).includes(words));
  return isTelling ? name : String(id);
}
