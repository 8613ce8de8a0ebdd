/** Stands in a sample wherever input of any length could. */
export const PLACE = "§";

export type Parser = {
  /** Sound inputs, with places marked. */
  samples: string[];
  /** What has a meaning in its grammar. */
  pieces: string[];
  read(text: string): unknown;
  /** Whether an error is a refusal that the product words for its owner. Any other is a crash. */
  refuses?(error): boolean;
  /** Asserts what holds for every result. */
  check(result, text: string): void;
};

export const unmarked = (sample) => sample.replaceAll(PLACE, "");

/** Pieces that hold no space, written with one between them. A space itself is always a piece. */
export const spaced = (pieces) => [" ", ...pieces.split(" ")];

export const MARKUP = [
  ...spaced(`< > </ /> = " ' & &amp; &#0 &#x110000; <!-- --> <![CDATA[ ]]> <p> </p> <b> </b> <br> <script> <svg> <td>`),
  ...["<a ", " a=1", "<a href=x>", "<img>", "<img src=x>", "<table>", "<li>x", "<div><a href=x>x</a>", "\n"],
];
export const JSON_PIECES = [...spaced(`{ } [ ] " : , \\ \\u 1 1e999 12345678901234567890 null {}, "a":1, //`), "\n"];
