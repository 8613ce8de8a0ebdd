const ENGLISH = "january february march april may june july august september october november december".split(" ");

// Croatian is left out: it shares names with Polish and Czech, for other months.
const LOCALES = "de de-AT fr es it pt nl sv da nb is fi et lv lt pl cs sk sl hu ro ca gl tr el ru uk bg".split(" ");

const SHORTEST_NAME = 3;
const AMBIGUOUS = 0;

const english = byAbbreviation(ENGLISH.map((name, index) => [name, index + 1]));
let european: Map<string, number> | undefined;

/** The month, from 1 to 12, that a name or its abbreviation means in English or another European language. */
export function monthNumber(word: string): number | undefined {
  const known = english.get(word.toLowerCase());
  if (known) return known;
  // Loading the locales takes a while, and most processes never meet a date that needs them.
  european ??= byAbbreviation([...LOCALES.flatMap(namesIn), ["mrz", 3], ["maerz", 3]]);
  return european.get(fold(word)) || undefined;
}

/** Many languages inflect a month's name beside a day, so both forms are taken. */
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
      return [fold(name.replace(/^(de |d’)/, "")), index + 1];
    });
  });
}

function byAbbreviation(names: [string, number][]): Map<string, number> {
  const months = new Map<string, number>();
  for (const [name, month] of names) {
    for (let length = SHORTEST_NAME; length <= name.length; length++) {
      const start = name.slice(0, length);
      months.set(start, (months.get(start) ?? month) === month ? month : AMBIGUOUS);
    }
  }
  // A whole name outranks another month's abbreviation: Czech June is the start of Czech July.
  for (const [name, month] of names) if (name.length >= SHORTEST_NAME) months.set(name, month);
  return months;
}

function fold(word: string): string {
  return word.normalize("NFD").replace(/\P{L}/gu, "").toLowerCase();
}
