import { expect, test } from "vitest";
import { readHtml } from "@/server/content/read-html";
import { sanitise } from "@/server/content/sanitise";
import { isUnsafeUrl } from "@/server/content/urls";

const LINK = 'target="_blank" rel="noopener noreferrer"';
const PICTURE = 'alt="" loading="lazy" referrerpolicy="no-referrer"';

test.each([
  ["<p onclick='x()' style='position:fixed' class='a' id='b'>Text</p><script>x()</script>", "<p>Text</p>"],
  ['<a href="java\tscript:x()">Link</a>', `<a ${LINK}>Link</a>`],
  ['<a href="../b?c=d">Link</a>', `<a href="https://example.com/b?c=d" ${LINK}>Link</a>`],
  ['<img src="i.png" onerror="x()">', `<img src="https://example.com/a/i.png" ${PICTURE} />`],
  ['<img src="data:image/svg+xml,<svg/>"><svg><script>x()</script></svg>', ""],
  ['<form action="/x"><input name="password"><button>Go</button></form>', "Go"],
  ['<base href="//x"><meta http-equiv="refresh" content="0"><style>*{}</style><object data="x"></object>', ""],
  [
    '<iframe src="https://video.example/1"></iframe>',
    `<a href="https://video.example/1" ${LINK}>Open the embedded content</a>`,
  ],
  [
    '<img title=" src=x"><video><source type="video/mp4"><source type="video/mp4" src="v.mp4"></video>',
    '<video controls="controls" preload="none"><source src="https://example.com/a/v.mp4" type="video/mp4" /></video>',
  ],
  ["<table><tr><td colspan=2>1 &lt; 2</td></tr></table>", '<table><tr><td colspan="2">1 &lt; 2</td></tr></table>'],
])("%s is sanitised", (html, safe) => {
  expect(sanitise(html, "https://example.com/a/post")).toBe(safe);
});

test("a relative address in an item with no link of its own never points into the app", () => {
  expect(sanitise('<img src="/api/v1/items"><a href="/login">x</a>')).toBe(`<a ${LINK}>x</a>`);
});

test.each([
  ["<p>One</p><p>Two<br>Three</p>", "One Two Three"],
  ["un<b>broken</b> &amp; caf&eacute;", "unbroken & café"],
  ['<a href="hidden" title="hidden">Seen</a><script>hidden</script><style>hidden</style><!-- hidden -->', "Seen"],
  ["Einstein<sup>1</sup> in <ruby>東<rt>とう</rt>京<rt>きょう</ruby>", "Einstein 1 in 東京"],
  ["<svg/>After", "After"],
  ["Cut off</b 🙂", "Cut off"],
])("the text of %s is %s", (html, text) => {
  expect(readHtml(html).text.replace(/\s+/g, " ").trim()).toBe(text);
});

test("the first picture is not a tracking pixel", () => {
  expect(readHtml('<img src="t.gif" width="1" height="1"><IMG SRC="a.png?x=1&amp;y=2"><img src="b.png">').image).toBe(
    "a.png?x=1&y=2",
  );
});

test("addresses that would run code are told from those that would not", () => {
  expect(
    [" JavaScript:x()", "java\nscript:x()", "data:text/html,x", "https://example.com/javascript:"].map(isUnsafeUrl),
  ).toEqual([true, true, true, false]);
});

test("markup that nests without end is shown as its text, and a long flat page as it is", () => {
  expect(sanitise(`${"<div>".repeat(150_000)}1 &lt; 2<script>x()</script>`)).toBe("<p>1 &lt; 2</p>");
  expect(sanitise("<p>a<br>b".repeat(1000))).toBe("<p>a<br />b</p>".repeat(1000));
});

test("markup is shown as its text if it has tags without end, or a long address would multiply it", () => {
  expect(sanitise(`${"<br>".repeat(100_001)}End`)).toBe("<p>End</p>");
  const base = `https://example.com/${"a".repeat(100_000)}/`;
  expect(sanitise(`${'<a href="b"></a>'.repeat(10_000)}End`, base)).toBe("<p>End</p>");
  expect(sanitise('<a href="https://example.com/">End</a>'.repeat(100), base)).toContain("<a href");
});
