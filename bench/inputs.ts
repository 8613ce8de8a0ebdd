import assert from "node:assert/strict";
import { PARSERS } from "../test/parsers";
import { PLACE } from "../test/parsers/parser";
import { count, ms, times } from "./figures";
import { writer } from "./text";

export const method = `The CPU time that a parser takes, in this process, for a typical input and for one ten times as large. Linear growth is
10×. Then each token of each parser's grammar is repeated at each position in its samples, up to 30 kB, and the slowest
of these inputs is measured again at 300 kB. A case that takes under 50 ms at the larger size is too fast to judge.`;

/**
 * An input ten times as large may take at most this many times as long. Quadratic growth would be 100. Linear growth
 * can be well over 10, because garbage collection costs more for a larger input.
 */
const MAX_GROWTH = 30;
const CHEAP_MS = 50;

const text = writer(1);
const many = (length, write) => Array.from({ length }, (_, index) => write(index)).join("\n");
const entry = (index) =>
  `<item><guid>${index}</guid><title>${text.words(7)}</title><description><![CDATA[${text.html(6)}]]></description></item>`;
const outline = (index) => `<outline text="${text.words(3)}" xmlUrl="https://news.example/${index}"/>`;
const row = (index) => `${text.words(7)},2026-01-31,${index}.5`;
const record = (index) => JSON.stringify({ title: text.words(7), publishedAt: "2026-01-31", price: index });
const teaser = (index) => `<article><h2><a href="/${index}">${text.words(7)}</a></h2>${text.html(1)}</article>`;

/** For each parser: a typical size, the unit of that size, and a function that generates an input of any size. */
const TYPICAL_INPUTS = {
  RSS: [100, "entries", (size) => `<rss><channel>${many(size, entry)}</channel></rss>`],
  "a web page": [100, "entries", (size) => many(size, teaser)],
  "HTML, to sanitise it": [100, "paragraphs", text.html],
  "an item, for its words and identity": [100, "paragraphs", text.html],
  CSV: [2000, "rows", (size) => `title,publishedAt,price\n${many(size, row)}`],
  "JSON and JSON Lines": [2000, "rows", (size) => many(size, record)],
  OPML: [500, "feeds", (size) => `<opml><body>${many(size, outline)}</body></opml>`],
  "a query": [10, "words", text.words],
};

/** Returns the CPU time of one call of `work`. It averages over as many calls as it takes to reach `atLeastMs`. */
async function cpuMs(work, atLeastMs = 0) {
  const start = process.cpuUsage();
  for (let calls = 1; ; calls++) {
    await work();
    const { user, system } = process.cpuUsage(start);
    if (user + system >= atLeastMs * 1000) return (user + system) / 1000 / calls;
  }
}

async function growthOf(work, [small, large], { rounds, tiny }) {
  const least = [Number.POSITIVE_INFINITY, Number.POSITIVE_INFINITY];
  for (let round = 0; round < rounds; round++)
    for (const [index, input] of [small, large].entries())
      least[index] = Math.min(least[index], await cpuMs(() => work(input), tiny ? 1 : 100));
  const growth = least[1] / least[0];
  const figure = `${times(growth)}: ${ms(least[0])}, then ${ms(least[1])}`;
  return { figure, target: `${MAX_GROWTH}×`, holds: growth <= MAX_GROWTH || least[1] < CHEAP_MS };
}

async function measureTypical([name, [typicalSize, unit, write]], options) {
  const size = options.tiny ? 2 : typicalSize;
  const work = `${name}: ${count(size)} and ${count(size * 10)} ${unit}`;
  return { work, ...(await growthOf(PARSERS[name].read, [write(size), write(size * 10)], options)) };
}

/**
 * For each of a parser's `pieces` (its tokens) and each `PLACE` mark in its samples, yields a function `to(length)`.
 * That returns the sample with the piece repeated at the mark, to fill `length` characters.
 */
function* repeatedInputs({ samples, pieces }) {
  for (const parts of samples.map((sample) => sample.split(PLACE)))
    for (let place = 1; place < parts.length; place++)
      for (const piece of pieces) {
        const [before, after] = [parts.slice(0, place).join(""), parts.slice(place).join("")];
        yield { piece, to: (length) => before + piece.repeat(length / piece.length) + after };
      }
}

async function measureWorstCase([name, parser], options) {
  const length = options.tiny ? 10 : 30_000;
  const read = (input) => (async () => parser.read(input))().catch((error) => assert(parser.refuses?.(error), error));
  const tried = [];
  for (const each of repeatedInputs(parser)) tried.push({ ...each, cost: await cpuMs(() => read(each.to(length))) });
  const { piece, to } = tried.reduce((worst, each) => (each.cost > worst.cost ? each : worst));
  const work = `${name}: ${JSON.stringify(piece)} repeated, the slowest of ${count(tried.length)}`;
  return { work, ...(await growthOf(read, [to(length), to(length * 10)], options)) };
}

export async function measure(options) {
  const rows = [];
  for (const each of Object.entries(TYPICAL_INPUTS)) rows.push(await measureTypical(each, options));
  for (const each of Object.entries(PARSERS)) rows.push(await measureWorstCase(each, options));
  return rows;
}
