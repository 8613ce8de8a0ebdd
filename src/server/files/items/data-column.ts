import type { Json } from "@/core";
import { ambiguous, quoted } from "../refusal";
import { type Decimal, readNumber } from "./numbers";

type Sighting = { line: number; text: string };

const BOOLEAN = /^(true|false)$/i;
const WITH_UNIT = /^-?\p{Sc} ?-?\d[\d.,]*$|^-?\d[\d.,]* ?(\p{Sc}|%|°?\p{L}{1,3})$/u;
const REMEDY = "Set decimal=point or decimal=comma.";

/** Learns what a CSV column holds from all of its cells, and then reads each in that light. */
export class DataColumn {
  /** The first cell that only one decimal mark explains, and the first that the two read differently. */
  readonly #first: Partial<Record<Decimal | "either" | "word", Sighting>> = {};
  readonly #counts = { numbers: 0, codes: 0, booleans: 0, words: 0 };
  #decimal: Decimal = "point";

  constructor(private readonly name: string) {}

  get #isNumeric(): boolean {
    const { numbers, codes, booleans, words } = this.#counts;
    return !codes && numbers >= booleans + words;
  }

  /** The decimal marks that its cells prove. */
  get marks(): Decimal[] {
    return (["point", "comma"] as const).filter((mark) => this.#isNumeric && this.#first[mark]);
  }

  see(text: string, line: number): void {
    const [point, comma] = [readNumber(text, "point"), readNumber(text, "comma")];
    if (point === "code" || comma === "code") this.#counts.codes++;
    else if (point === undefined && comma === undefined) {
      this.#counts[BOOLEAN.test(text) ? "booleans" : "words"]++;
      this.#first.word ??= { line, text };
    } else {
      this.#counts.numbers++;
      if (comma === undefined) this.#first.point ??= { line, text };
      else if (point === undefined) this.#first.comma ??= { line, text };
      else if (point !== comma) this.#first.either ??= { line, text };
    }
  }

  /** `elsewhere` is the mark that the file's other columns agree on. Gives a note if some cells stay text. */
  settle(chosen?: Decimal, elsewhere?: Decimal): string | undefined {
    const { point, comma, either, word } = this.#first;
    const column = `column ${quoted(this.name)}`;
    if (!this.#isNumeric) {
      if (!word || !WITH_UNIT.test(word.text)) return undefined;
      return `In ${column}, values with a unit stay text, such as ${quoted(word.text)} on line ${word.line}.`;
    }
    if (!chosen && point && comma) {
      const cause = `In ${column}, line ${point.line} has ${quoted(point.text)} but line ${comma.line} has ${quoted(comma.text)}.`;
      throw ambiguous("decimal", cause, `${REMEDY} What does not fit stays text.`);
    }
    const decimal = chosen ?? this.marks[0] ?? elsewhere;
    if (!decimal && either) {
      const readings = `${readNumber(either.text, "point")} or ${readNumber(either.text, "comma")}`;
      const cause = `Line ${either.line} has ${quoted(either.text)} in ${column}, which could be ${readings}.`;
      throw ambiguous("decimal", cause, REMEDY);
    }
    this.#decimal = decimal ?? "point";
    const odd = word ?? (this.#decimal === "point" ? comma : point);
    return odd && `In ${column}, what is not a number stays text, such as ${quoted(odd.text)} on line ${odd.line}.`;
  }

  read(text: string): Json {
    const { numbers, codes, words } = this.#counts;
    if (!numbers && !codes && !words) return text.toLowerCase() === "true";
    const number = this.#isNumeric ? readNumber(text, this.#decimal) : undefined;
    return typeof number === "number" ? number : text;
  }
}
