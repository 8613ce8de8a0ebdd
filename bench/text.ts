// Generates text from 50,000 made-up words. As in a real language, a word's frequency is proportional to 1 / its rank.
const WORDS = 50_000;
const [ONSETS, VOWELS] = ["b c d f g h j k l m n p r s t v w st tr ch".split(" "), "a e i o u".split(" ")];

/** Returns the word with the given rank. Rank 1 is the most common word, and more common words are shorter. */
export function wordAt(rank) {
  let word = "";
  for (let rest = rank; rest > 0; rest = Math.floor(rest / 100))
    word += ONSETS[rest % 20] + VOWELS[Math.floor(rest / 20) % 5];
  return rank > 300 ? `${word}${"nrs"[rank % 3]}` : word;
}

const VOCABULARY = Array.from({ length: WORDS + 1 }, (_, rank) => wordAt(rank));

/** Returns a text generator. The same seed always produces the same text. */
export function writer(seed) {
  let state = (Math.imul(seed + 1, 2654435761) >>> 1) % 2147483646 || 1;
  const random = () => {
    state = (state * 48271) % 2147483647;
    return state / 2147483647;
  };
  const words = (length) => Array.from({ length }, () => VOCABULARY[Math.floor(WORDS ** random())]).join(" ");
  const paragraph = () =>
    `<p>${words(14)}. ${words(12)}, <a href="/about/${words(1)}">${words(3)}</a> ${words(8)} <b>${words(2)}</b>. ${words(12)}.</p>`;
  return { random, words, html: (paragraphs) => Array.from({ length: paragraphs }, paragraph).join("\n") };
}
