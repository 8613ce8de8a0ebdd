import fc from "fast-check";
import iconv from "iconv-lite";
import { describe, expect, it } from "vitest";
import { seeded } from "../support/property";
import { read } from "./read";

const CLEAN = `title,publishedAt,tags,price,zip
Café à Zürich,2026-03-04,"news, food",1234.5,01234
Größer,2026-03-25,misc,-7.25,90210
`;

const ITEMS = [
  {
    title: "Café à Zürich",
    publishedAt: "2026-03-04T00:00:00.000Z",
    tags: ["news", "food"],
    data: { price: 1234.5, zip: "01234" },
  },
  { title: "Größer", publishedAt: "2026-03-25T00:00:00.000Z", tags: ["misc"], data: { price: -7.25, zip: "90210" } },
];

const separated = (separator) => CLEAN.replace(/,(?! )/g, separator);
const dated = (first, second) => CLEAN.replace("2026-03-04", first).replace("2026-03-25", second);
const column = async (name, cells, options = {}) =>
  (await read(`key;${name}\n${cells.map((cell, index) => `${index};${cell}`).join("\n")}`, options)).items.map(
    (item) => item[name] ?? item.data[name],
  );

describe("a file as people save it", () => {
  it.each([
    ["nothing odd", CLEAN],
    ["a byte-order mark", `\ufeff${CLEAN}`],
    ["UTF-16 and tabs", iconv.encode(separated("\t"), "utf-16le", { addBOM: true })],
    ["big-endian UTF-16 with no mark", iconv.encode(CLEAN, "utf-16be")],
    ["Windows' Western code page", iconv.encode(CLEAN, "windows-1252")],
    ["decomposed accents", CLEAN.normalize("NFD")],
    ["Windows line ends", CLEAN.replaceAll("\n", "\r\n")],
    ["old Mac line ends", CLEAN.replaceAll("\n", "\r")],
    ["a sep= line", `sep=|\n${separated("|")}`],
    ["spaces after separators", separated(", ")],
    ["decimal commas", separated(";").replace("1234.5", "1.234,5").replace("7.25", "7,25")],
    ["names in capitals", CLEAN.replace(/.*/, "TITLE,Published At,Tags,PRICE,Zip")],
    ["a title and details above the header", `Export,,,,\nSource,The shop\n\n${CLEAN}`],
    ["empty rows", CLEAN.replaceAll("\n", "\n\n  \n,,,,\n")],
    ["a separator at each line's end", CLEAN.replaceAll("\n", ",\n")],
    ["a row of units", CLEAN.replace("\n", "\n,,,$,\n")],
    ["a row of totals", `${CLEAN}Total,,,1227.25,\n`],
    ["a code fence", `\`\`\`csv\n${CLEAN}\`\`\`\n`],
    ["the day first", dated("04/03/2026", "25/03/2026")],
    ["the month first", dated("3/4/26", "3/25/26")],
    ["dates with points", dated("04.03.2026", "25.03.2026")],
    ["months by name", dated("4 März 2026", "25-Mar-26")],
    ["dates as serial numbers", dated("46085", "46106")],
  ])("with %s gives the same items", async (_, file) => {
    expect((await read(file)).items).toEqual(ITEMS);
  });

  it.each([
    ["windows-1250", "Zażółć gęślą jaźń"],
    ["windows-1251", "Сегодня в городе открылась новая библиотека, и жители пришли посмотреть на неё"],
    ["shift_jis", "今日は新しい図書館が開館しました。たくさんの人が本を借りに来ています。"],
  ])("in %s is read if its text identifies the encoding", async (encoding, title) => {
    expect((await read(iconv.encode(`title\n"${title}"`, encoding))).items).toEqual([{ title }]);
  });

  it("does not split a file of one column at its commas", async () => {
    expect(await read("title\nWell, well\nSo, so\n")).toMatchObject({
      items: [{ title: "Well, well" }, { title: "So, so" }],
    });
  });
});

describe("an ambiguous file", () => {
  const [short, stray] = [
    iconv.encode("title\nДа", "windows-1251"),
    Buffer.from("title\n\xc3\xa9\xc3\xa9\ncaf\xe9", "latin1"),
  ];
  it.each([
    [
      dated("03/04/2026", "05/04/2026"),
      /Line 2 .*"03\/04\/2026".*3 April 2026 or 4 March 2026/,
      { dateOrder: "mdy" },
      { publishedAt: "2026-03-04T00:00:00.000Z" },
    ],
    [
      dated("25/03/26", "24/03/26"),
      /25 March 2026 or 26 March 2025/,
      { dateOrder: "ymd" },
      { publishedAt: "2025-03-26T00:00:00.000Z" },
    ],
    [
      dated("25/03/2026", "03/25/2026"),
      /line 2 has "25\/03\/2026" and line 3/,
      { dateOrder: "dmy" },
      { publishedAt: "2026-03-25T00:00:00.000Z" },
    ],
    [
      dated("2026-03-04 09:30 IST", ""),
      /Line 2 .*IST/,
      { timezone: "Asia/Kolkata" },
      { publishedAt: "2026-03-04T04:00:00.000Z" },
    ],
    ["title,n\na,5\nb,1.234", /Line 3 has "1.234".*1.234 or 1234/, { decimal: "comma" }, { data: { n: 1234 } }],
    ["title;n\na;1.5\nb;2,5", /line 2 has "1.5" but line 3 has "2,5"/, { decimal: "comma" }, { data: { n: 2.5 } }],
    [short, /Line 2/, { encoding: "windows-1251" }, { title: "Да" }],
    [stray, /Line 3 has "caf/, { encoding: "utf-8" }, { title: "éé" }],
    ["country,2025\nPeru,7", /Line 1 has "country,2025"/, { headerLine: 1 }, { data: { country: "Peru", 2025: 7 } }],
    ["a,b;c\nd,e;f", /Line 1 .*split at/, { separator: ";" }, { data: { "a,b": "d,e", c: "f" } }],
  ])("is refused, and read once the option that the message names is set: %#", async (file, cause, options, item) => {
    const rejection = await read(file).catch((error) => error);
    expect(rejection.message).toMatch(cause);
    expect(rejection.message).toContain(Object.keys(options)[0]);
    expect(Object.keys(rejection.fields)).toEqual(Object.keys(options));
    expect((await read(file, options)).items).toContainEqual(expect.objectContaining(item));
  });

  it("is read with the decimal mark that another column uses", async () => {
    expect((await read("a;b\n1.234;2,5")).items).toEqual([{ data: { a: 1234, b: 2.5 } }]);
  });

  it("says that a time without a zone is taken as UTC, and leaves one with a zone alone", async () => {
    expect((await read("publishedAt\n2026-07-01 09:30")).notes).toEqual([expect.stringContaining("UTC")]);
    const times = ["2026-07-01 09:30", "2026-07-01T09:30Z", "7/13/2026 9:30 PM", "1 Jul 2026 09:30 +0100"];
    expect(await column("publishedAt", times, { timezone: "Europe/Berlin" })).toEqual(
      ["01T07:30", "01T09:30", "13T19:30", "01T08:30"].map((time) => `2026-07-${time}:00.000Z`),
    );
  });
});

it("skips bad rows by the line on which they start", async () => {
  const file =
    'title,url,publishedAt\n"Two\nlines",a,\n\nToo,many,,cells\nShort\nLate,b,31/02/2026\nAgain,a,\n"Stray,c,\nSay "x",d,\n5" nail,e,\n';
  const { items, problems } = await read(file);
  expect(items.map(({ title }) => title)).toEqual(["Two\nlines", '5" nail']);
  expect(problems.map(({ line, cause }) => `${line} ${cause}`)).toEqual(
    [/^5 .*4 cells/, /^6 .*1 cell,/, /^7 .*not a date/, /^8 .*same url as line 2/, /^9 .*stray quote.*line 10/].map(
      (cause) => expect.stringMatching(cause),
    ),
  );
});

it.each([
  ["", /empty/],
  ["PK\x03\x04", /Save the sheet as CSV/],
  ["<!doctype html><p>Log in", /XML or HTML/],
  ['title\nfine\n"open\nmore', /Line 3 opens a quote/],
])("refuses %j", async (file, cause) => {
  await expect(read(file)).rejects.toThrow(cause);
});

it.each([
  [
    ["007", "12"],
    ["007", "12"],
  ],
  [
    ["1234567890123456789", "1"],
    ["1234567890123456789", "1"],
  ],
  [["+4915112345678"], ["+4915112345678"]],
  [
    ["1.5e3", "(12.50)", "−3", "4-", "1,234.5", "n/a"],
    [1500, -12.5, -3, -4, 1234.5, "n/a"],
  ],
  [
    ["TRUE", "false"],
    [true, false],
  ],
])("reads the column %j as %j", async (cells, values) => {
  expect(await column("n", cells)).toEqual(values);
});

it("skips a row in which one column would overwrite another within data", async () => {
  expect((await read("title,n,n,N (2)\nTea,1,2,3")).problems).toEqual([
    { line: 2, cause: expect.stringContaining('Two columns would fill "n (2)"') },
  ]);
});

it("says when a column's units keep it from being numbers", async () => {
  expect(await read("title,price\nTea,$4.50")).toMatchObject({
    items: [{ data: { price: "$4.50" } }],
    notes: [expect.stringMatching(/"price".*"\$4.50" on line 2/)],
  });
});

describe("for arbitrary values", () => {
  it("a number is read back from any locale's format", async () => {
    const locale = fc.constantFrom("en-US", "en-IN", "de-DE", "fr-FR", "de-CH", "sv-SE");
    const cents = fc.array(fc.integer({ min: -2e9, max: 2e9 }), { minLength: 1 });
    const property = fc.asyncProperty(locale, cents, async (name, amounts) => {
      const numbers = amounts.map((amount) => amount / 100);
      const cells = numbers.map((number) => number.toLocaleString(name, { minimumFractionDigits: 2 }));
      expect(await column("n", cells)).toEqual(numbers);
    });
    await fc.assert(property, seeded());
  });

  it("digits are never changed", async () => {
    const property = fc.asyncProperty(fc.stringMatching(/^\d{1,30}$/), async (digits) => {
      expect(String((await column("n", [digits]))[0])).toBe(digits);
    });
    await fc.assert(property, seeded());
  });

  it("dates are read correctly or refused", async () => {
    const day = fc.date({ min: new Date("1990-01-01"), max: new Date("2040-01-01"), noInvalidDate: true });
    const days = fc.array(
      day.map((date) => date.toISOString().slice(0, 10)),
      { minLength: 1, maxLength: 4 },
    );
    const spelling = fc.constantFrom("$4/$3/$1$2", "$3/$4/$1$2", "$4-$3-$2", "$3/$4/$2", "$2/$3/$4", "$4.$3.$1$2");
    const property = fc.asyncProperty(days, spelling, async (dates, pattern) => {
      const cells = dates.map((date) => date.replace(/(..)(..)-(..)-(..)/, pattern));
      const result = await column("publishedAt", cells).catch((error) => error);
      if (result instanceof Error) expect(result.message).toContain("dateOrder");
      else expect(result).toEqual(dates.map((date) => `${date}T00:00:00.000Z`));
    });
    await fc.assert(property, seeded());
  });

  it("quoted text comes back as it was", async () => {
    const text = fc.string({ unit: fc.constantFrom(...'ab ,;|\t\n"é') }).map((inner) => `${inner}.`.trim());
    const property = fc.asyncProperty(fc.array(text), fc.constantFrom(...",;\t|"), async (titles, separator) => {
      const rows = titles.map((title, index) => `${index}${separator}"${title.replaceAll('"', '""')}"`);
      const { items } = await read([`key${separator}title`, ...rows].join("\r\n"));
      expect(items.map(({ title }) => title)).toEqual(titles);
    });
    await fc.assert(property, seeded());
  });
});
