// The names of months and time zones that can appear in a written date.

// When an abbreviation has several meanings, this table uses the one in RFC 822, or else that of the most populous
// zone.
const NAMES_BY_HOURS: [hours: number, names: string][] = [
  [-10, "hst"],
  [-9, "akst"],
  [-8, "pst akdt"],
  [-7, "mst pdt"],
  [-6, "cst mdt"],
  [-5, "est cdt cot pet"],
  [-4, "edt ast clt"],
  [-3.5, "nst"],
  [-3, "adt art brt clst"],
  [-2.5, "ndt"],
  [-2, "brst"],
  [0, "z ut utc gmt wet"],
  [1, "cet mez met bst west wat"],
  [2, "cest mesz mest eet sast cat"],
  [3, "eest msk trt eat idt"],
  [4, "msd gst"],
  [5, "pkt"],
  [5.5, "ist"],
  [7, "ict wib"],
  [8, "hkt sgt awst pht myt wita"],
  [9, "jst kst wit"],
  [9.5, "acst"],
  [10, "aest"],
  [10.5, "acdt"],
  [11, "aedt"],
  [12, "nzst"],
  [13, "nzdt"],
];

/** Maps a time zone's abbreviation, in lower case, to its offset in minutes east of UTC. */
export const ZONE_MINUTES: ReadonlyMap<string, number> = new Map(
  NAMES_BY_HOURS.flatMap(([hours, names]) => names.split(" ").map((name) => [name, hours * 60] as const)),
);

const ENGLISH = "january february march april may june july august september october november december".split(" ");

// Croatian is left out, because it uses some of the same names as Polish and Czech for different months.
const LOCALES = "de de-AT fr es it pt nl sv da nb is fi et lv lt pl cs sk sl hu ro ca gl tr el ru uk bg".split(" ");

const SHORTEST_NAME = 3;
/** Stored in place of a month's number for an abbreviation that fits several months, as "jui" does in French. */
const AMBIGUOUS = 0;

const english = indexByPrefix(ENGLISH.map((name, index) => [name, index + 1]));
let european: Map<string, number> | undefined;

/** Returns the month, from 1 to 12, that a name or an abbreviation means in English or another European language. */
export function monthNumber(word: string): number | undefined {
  const known = english.get(word.toLowerCase());
  if (known) return known;
  // Built on first use, because loading the locales is slow and most processes never need them.
  european ??= indexByPrefix([...LOCALES.flatMap(namesIn), ["mrz", 3], ["maerz", 3]]);
  return european.get(normaliseName(word)) || undefined;
}

/**
 * Returns a locale's month names, each with its number. Many languages inflect a month's name when it follows a day, so
 * that form is included as well as the plain and the short one.
 */
function namesIn(locale: string): [string, number][] {
  const styles: Intl.DateTimeFormatOptions[] = [
    { month: "long" },
    { month: "long", day: "numeric" },
    { month: "short" },
  ];
  return styles.flatMap((style) => {
    const format = new Intl.DateTimeFormat(locale, { ...style, timeZone: "UTC" });
    return ENGLISH.map((_, index): [string, number] => {
      const name = format.formatToParts(Date.UTC(2000, index, 15)).find(({ type }) => type === "month")?.value ?? "";
      return [normaliseName(name.replace(/^(de |d’)/, "")), index + 1];
    });
  });
}

/** Builds a look-up table from each name, and each prefix of three letters or more, to the month's number. */
function indexByPrefix(names: [string, number][]): Map<string, number> {
  const months = new Map<string, number>();
  for (const [name, month] of names) {
    for (let length = SHORTEST_NAME; length <= name.length; length++) {
      const prefix = name.slice(0, length);
      const earlier = months.get(prefix) ?? month;
      months.set(prefix, earlier === month ? month : AMBIGUOUS);
    }
  }
  // A full name wins over another month's prefix. In Czech, June ("červen") is a prefix of July ("červenec").
  for (const [name, month] of names) {
    if (name.length >= SHORTEST_NAME) months.set(name, month);
  }
  return months;
}

/** Returns a word in lower case, without accents or punctuation. */
function normaliseName(word: string): string {
  return word.normalize("NFD").replace(/\P{L}/gu, "").toLowerCase();
}
