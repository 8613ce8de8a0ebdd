import type { Json } from "@/core";
import { needsOption, quoteEscaped } from "../errors";
import { type DecimalMark, readNumber } from "../numbers";

/** A cell that is remembered so that a message can quote it. */
type Example = { line: number; text: string };

type Examples = {
  /** A number that is valid only with a decimal point, such as 1.5. */
  point?: Example;
  /** A number that is valid only with a decimal comma, such as 1,5. */
  comma?: Example;
  /** A number that is valid with both marks but has a different value with each, such as 1.234. */
  ambiguous?: Example;
  notNumber?: Example;
};

const BOOLEAN = /^(true|false)$/i;
/** Such as $4.50, 12 % or 3 kg. */
const NUMBER_WITH_UNIT = /^-?\p{Sc} ?-?\d[\d.,]*$|^-?\d[\d.,]* ?(\p{Sc}|%|°?\p{L}{1,3})$/u;
const SET_DECIMAL = "Set decimal=point or decimal=comma.";

/**
 * A CSV column that goes into an item's `data`. It infers from all of its cells whether the column holds numbers,
 * booleans or text, and then converts each cell accordingly.
 */
export class DataColumn {
  /** The first cell of each kind. */
  readonly #examples: Examples = {};
  /** How many cells of each kind the column has. A code is a string of digits that must stay text, such as 007. */
  readonly #counts = { numbers: 0, codes: 0, booleans: 0, words: 0 };
  #decimalMark: DecimalMark = "point";

  constructor(private readonly name: string) {}

  /** A column is numeric if at least half of its non-empty cells are numbers, and none is a code such as 007. */
  get #isNumeric(): boolean {
    const { numbers, codes, booleans, words } = this.#counts;
    return !codes && numbers >= booleans + words;
  }

  /** The decimal marks that the column's numbers definitely use. There are two if the cells contradict each other. */
  get decimalMarks(): DecimalMark[] {
    if (!this.#isNumeric) return [];
    return (["point", "comma"] as const).filter((mark) => this.#examples[mark]);
  }

  observe(text: string, line: number): void {
    const withPoint = readNumber(text, "point");
    const withComma = readNumber(text, "comma");
    if (withPoint === "code" || withComma === "code") {
      this.#counts.codes++;
    } else if (withPoint === undefined && withComma === undefined) {
      this.#counts[BOOLEAN.test(text) ? "booleans" : "words"]++;
      this.#examples.notNumber ??= { line, text };
    } else {
      this.#counts.numbers++;
      if (withComma === undefined) this.#examples.point ??= { line, text };
      else if (withPoint === undefined) this.#examples.comma ??= { line, text };
      else if (withPoint !== withComma) this.#examples.ambiguous ??= { line, text };
    }
  }

  /**
   * Decides the column's decimal mark, and throws if it is unclear. It prefers the mark that the user chose, then the
   * mark that this column's cells use, then `commonMark`, on which the file's other columns agree. Returns a note for
   * the report if some cells stay text although the user may expect numbers.
   */
  finishObserving(chosenMark?: DecimalMark, commonMark?: DecimalMark): string | undefined {
    const { point, comma, ambiguous, notNumber } = this.#examples;
    const column = `column ${quoteEscaped(this.name)}`;
    const describe = ({ text, line }: Example): string => `${quoteEscaped(text)} on line ${line}`;
    if (!this.#isNumeric) {
      if (!notNumber || !NUMBER_WITH_UNIT.test(notNumber.text)) return undefined;
      return `In ${column}, values with a unit stay text, such as ${describe(notNumber)}.`;
    }

    if (!chosenMark && point && comma) {
      const conflict = `line ${point.line} has ${quoteEscaped(point.text)} but line ${comma.line} has ${quoteEscaped(comma.text)}`;
      throw needsOption(
        "decimal",
        `In ${column}, ${conflict}.`,
        `${SET_DECIMAL} Values with the other mark stay text.`,
      );
    }
    const mark = chosenMark ?? this.decimalMarks[0] ?? commonMark;
    if (!mark && ambiguous) {
      const values = `${readNumber(ambiguous.text, "point")} or ${readNumber(ambiguous.text, "comma")}`;
      const cause = `Line ${ambiguous.line} has ${quoteEscaped(ambiguous.text)} in ${column}, which could be ${values}.`;
      throw needsOption("decimal", cause, SET_DECIMAL);
    }
    this.#decimalMark = mark ?? "point";

    const keptAsText = notNumber ?? (this.#decimalMark === "point" ? comma : point);
    if (!keptAsText) return undefined;
    return `In ${column}, values that are not numbers stay text, such as ${describe(keptAsText)}.`;
  }

  read(text: string): Json {
    const { numbers, codes, words } = this.#counts;
    const hasOnlyBooleans = !numbers && !codes && !words;
    if (hasOnlyBooleans) return text.toLowerCase() === "true";
    const number = this.#isNumeric ? readNumber(text, this.#decimalMark) : undefined;
    return typeof number === "number" ? number : text;
  }
}
