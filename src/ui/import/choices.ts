/** The options that settle a file, each with its values and their labels. */
export const CHOICES = {
  dateOrder: {
    label: "Date order",
    values: { dmy: "Day, month, year", mdy: "Month, day, year", ymd: "Year, month, day" },
  },
  decimal: { label: "Decimal mark", values: { point: "Point (1,234.5)", comma: "Comma (1.234,5)" } },
  separator: { label: "Separator", values: { ",": "Comma", ";": "Semicolon", "\t": "Tab", "|": "Bar" } },
  encoding: {
    label: "Encoding",
    values: {
      "utf-8": "Unicode (UTF-8)",
      "windows-1252": "Western (windows-1252)",
      macintosh: "Western (Mac)",
      cp850: "Western (DOS)",
      "windows-1250": "Central European (windows-1250)",
      "iso-8859-2": "Central European (iso-8859-2)",
      "windows-1257": "Baltic (windows-1257)",
      "windows-1251": "Cyrillic (windows-1251)",
      "koi8-r": "Cyrillic (koi8-r)",
      "windows-1253": "Greek (windows-1253)",
      "windows-1254": "Turkish (windows-1254)",
      "windows-1255": "Hebrew (windows-1255)",
      "windows-1256": "Arabic (windows-1256)",
      "windows-874": "Thai (windows-874)",
      "windows-1258": "Vietnamese (windows-1258)",
      gb18030: "Simplified Chinese (gb18030)",
      big5: "Traditional Chinese (big5)",
      shift_jis: "Japanese (shift_jis)",
      "euc-jp": "Japanese (euc-jp)",
      "euc-kr": "Korean (euc-kr)",
    },
  },
} satisfies Record<string, OptionChoices>;

/** `unset` is the label for no choice. */
export type OptionChoices = { label: string; unset?: string; values: Record<string, string> };
