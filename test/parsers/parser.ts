/** Marks a place in a sample where input of any length can be inserted. */
export const PLACE = "§";

export type Parser = {
  /** Valid inputs, with `PLACE` marks in them. */
  samples: string[];
  /** Tokens that have a meaning in the parser's grammar, and are therefore worth inserting. */
  pieces: string[];
  read(text: string): unknown;
  /** Whether an error is a deliberate rejection, with a message for the owner. Any other error counts as a crash. */
  refuses?(error): boolean;
  /** Asserts the properties that every result must have. */
  check(result, text: string): void;
};

export const unmarked = (sample) => sample.replaceAll(PLACE, "");

/** Splits a space-separated list into pieces, and adds the space itself as a piece. */
export const spaced = (pieces) => [" ", ...pieces.split(" ")];

export const MARKUP = [
  ...spaced(`< > </ /> = " ' & &amp; &#0 &#x110000; <!-- --> <![CDATA[ ]]> <p> </p> <b> </b> <br> <script> <svg> <td>`),
  ...["<a ", " a=1", "<a href=x>", "<img>", "<img src=x>", "<table>", "<li>x", "<div><a href=x>x</a>", "\n"],
];
export const JSON_PIECES = [...spaced(`{ } [ ] " : , \\ \\u 1 1e999 12345678901234567890 null {}, "a":1, //`), "\n"];
