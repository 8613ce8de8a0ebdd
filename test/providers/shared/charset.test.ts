import iconv from "iconv-lite";
import { describe, expect, it } from "vitest";
import { decodeBytes, decodeResponse } from "@/providers/shared/charset";

const TEXTS = {
  "utf-8": "Grüße aus Köln, 東京 and Київ 🙂",
  "utf-16le": "Grüße aus Köln, 東京 and Київ 🙂",
  "utf-16be": "Grüße aus Köln, 東京 and Київ 🙂",
  "windows-1252": "Le marché de l’été coûte 5 € à Genève, où les élèves ont déjà dîné.",
  "iso-8859-2": "Zażółć gęślą jaźń, bo wczoraj w mieście było święto i wszyscy się cieszą, że będzie ciepło.",
  "windows-1251": "Сегодня в городе открылась новая библиотека, и жители пришли посмотреть на книги.",
  "koi8-r": "Сегодня в городе открылась новая библиотека, и жители пришли посмотреть на книги.",
  shift_jis: "今日は町に新しい図書館ができました。たくさんの人が本を読みに来ています。",
  "euc-jp": "今日は町に新しい図書館ができました。たくさんの人が本を読みに来ています。",
  big5: "今天我們的城市有一個新的圖書館，很多人都來這裡看書，大家都說這是一個好地方。",
  gb2312: "今天我们的城市有一个新的图书馆，很多人都来这里看书，大家都说这是一个好地方。",
  "euc-kr": "오늘 우리 도시에 새로운 도서관이 문을 열었고 많은 사람들이 책을 읽으러 왔습니다.",
};

describe.each(Object.entries(TEXTS))("text in %s", (encoding, text) => {
  it.each([
    ["only the header names it", encoding, ""],
    ["only the declaration names it", "", `"${encoding}"`],
    ["the declaration names it in single quotes", "", `'${encoding}'`],
    ["both name it", encoding, `"${encoding}"`],
    ["nothing names it", "", ""],
    ["the header wrongly says UTF-8", "utf-8", `"${encoding}"`],
    ["the header wrongly says Latin-1", "ISO-8859-1", `"${encoding}"`],
    ["the declaration wrongly says UTF-16", encoding, '"UTF-16"'],
    ["both wrongly say UTF-8", "utf-8", '"utf-8"'],
    ["the label is unknown", "made-up", ""],
  ])("is decoded when %s", (_, header, declared) => {
    const xml = `<?xml version="1.0"${declared && ` encoding=${declared}`}?><rss><title>${text}</title></rss>`;
    expect(decodeBytes(iconv.encode(xml, encoding), `text/xml${header && `; charset=${header}`}`)).toBe(xml);
  });
});

describe("decodeBytes", () => {
  it.each(["utf-8", "utf-16le", "utf-16be", "utf-32le"])("obeys and drops a %s byte-order mark", (encoding) => {
    expect(decodeBytes(iconv.encode("東京", encoding, { addBOM: true }), "text/xml; charset=koi8-r")).toBe("東京");
  });

  it("ignores a Latin-1 label on text in another script", () => {
    const text = TEXTS["windows-1251"];
    expect(decodeBytes(iconv.encode(text, "windows-1251"), "text/xml; charset=iso-8859-1")).toBe(text);
  });

  it("uses the text to choose between two labels that disagree", () => {
    const xml = `<?xml version="1.0" encoding="koi8-r"?><title>${TEXTS["koi8-r"]}</title>`;
    expect(decodeBytes(iconv.encode(xml, "koi8-r"), "text/xml; charset=windows-1251")).toBe(xml);
  });

  it("keeps UTF-8 that has a stray byte, or is cut inside a character", () => {
    const bytes = Buffer.concat([Buffer.from("Grüße "), Buffer.of(0xff), Buffer.from(" Köln é").subarray(0, -1)]);
    expect(decodeBytes(bytes)).toBe("Grüße \ufffd Köln \ufffd");
  });

  it("reads ISO-2022-JP, whose bytes all look like ASCII", () => {
    expect(decodeBytes(Buffer.from('\x1b$B$"$$\x1b(B'), "text/xml; charset=ISO-2022-JP")).toBe("あい");
  });

  it("takes a web page's charset from its meta tag", async () => {
    const html = "<meta charset=iso-8859-7><p>Γεια</p>";
    expect(await decodeResponse(new Response(new Uint8Array(iconv.encode(html, "iso-8859-7"))))).toBe(html);
  });
});
