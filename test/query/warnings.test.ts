import { expect, test } from "vitest";
import { queryWarnings } from "@/server/query/warnings";

test.each([
  ["colour:red", /no field "colour"\. The fields are title: author:/],
  ['-colour:"dark red"', /no field "colour"/],
  ["titel:ferry", /Did you mean title:\?/],
  ["tags:release", /Did you mean tag:\?/],
  ["site:example.com", /no field "site"\. The fields are/],
  ["year:2026", /no field "year"/],
  ["ferry or tram", /^"or" is searched for as a word.* OR in capitals/],
  ['("night ferry") Or (tram)', /^"Or" is searched for as a word/],
  ["ferry and tram", /^"and" is searched for as a word/],
  ["ferry NOT tram", /^"NOT" is searched for as a word.* minus sign/],
  ["ferry AND NOT tram", /^"NOT" is searched/],
  ["ferry not tram", /^"not" is searched/],
  ["NOT tram", /^"NOT" is searched/],
  ["ferry NEAR tram", /^"NEAR" is searched/],
  ["ferry || tram", /^"\|\|" is ignored, so both sides must match/],
  ["ferry|tram", /does not mean "or"/],
  ["ferry && tram", /^"&&" is ignored/],
  ["ferry&&tram", /words in a row/],
  ["ferry !tram", /^"!tram" is searched for, not excluded/],
  ["ferry –tram", /not excluded/],
  ["*erry", /only at the end of a word/],
  ["tag:ci,release", /a single tag/],
  ["price>100", /Did you mean "data\.price>100"\?/],
  ["Data.price>=100", /Did you mean "data\.price>=100"\?/],
  ["title=ferry", /Did you mean "title:ferry"\?/],
  ["'night ferry'", /^Single quotation marks/],
])("%s gets one warning", (query, warning) => {
  expect(queryWarnings(query)).toEqual([expect.stringMatching(warning)]);
});

test.each([
  "",
  "ferry OR tram AND late -advert harb*",
  'Title:ferry author:"ada king" tag:ci provider:12 is:unread after:2026-01-31T08:00+01:00',
  'data.price>100 data.state:open data.choice=a|b data.note="this or that"',
  '"ferry or tram" "colour:red" title:"NOT now"',
  'ferry "or" tram',
  "https://example.com/a?colour=red|blue&x=*y",
  "example.com/search?q=ferry example.com:8080 localhost:3000",
  "mailto:ada@example.com ada@example.com",
  "12:30 2026-01-31T12:30:00 16:9",
  "Breaking: ferry returns - Q&A with R & D",
  "std::vector C:\\Users E=mc2 C++ a->b",
  "not found",
  "ferry or",
  "oregon android notes",
  "rock 'n' roll in the '90s, the sailors' choice",
  'ferry or "never closed',
])("%j gets no warning", (query) => {
  expect(queryWarnings(query)).toEqual([]);
});
