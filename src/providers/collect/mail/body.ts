import type { MessageStructureObject as Part } from "imapflow";
import { decodeBytes } from "../../shared/charset";
import { escapeHtml } from "../../shared/escape-html";
import { keyOfPart, type Layout } from "./layout";

export type Body = { text?: string; html?: string };

function unwrapTransfer(raw: Buffer, encoding?: string): Buffer {
  if (encoding === "quoted-printable") {
    const unescaped = raw
      .toString("latin1")
      .replace(/=(?:([\da-f]{2})|[ \t]*\r?\n)/gi, (_, hex) =>
        hex ? String.fromCharCode(Number.parseInt(hex, 16)) : "",
      );
    return Buffer.from(unescaped, "latin1");
  }
  if (encoding !== "base64") return raw;
  // Some mailers pad each line, and Node stops at the first padding.
  const stretches = raw.toString("latin1").match(/[^=]+/g) ?? [];
  return Buffer.concat(stretches.map((stretch) => Buffer.from(stretch, "base64")));
}

/** Joins the lines that format=flowed broke, where they are quoted equally deeply. */
function unflow(text: string, dropSpace: boolean): string {
  const lines: string[] = [];
  let openAt: string | undefined;
  for (const line of text.split("\n")) {
    const [, quotes = "", content = ""] = /^(>*) ?(.*)$/s.exec(line) ?? [];
    const flows = content.endsWith(" ") && content !== "-- ";
    const start = openAt === quotes ? lines.pop() : quotes && `${quotes} `;
    lines.push(start + (flows && dropSpace ? content.slice(0, -1) : content));
    openAt = flows ? quotes : undefined;
  }
  return lines.join("\n");
}

function decodePart({ encoding, parameters = {} }: Part, raw: Buffer): string {
  const { charset, format, delsp } = parameters;
  const text = decodeBytes(unwrapTransfer(raw, encoding), charset && `charset=${charset}`).replace(
    /[^\P{Cc}\t\n]/gu,
    "",
  );
  return format?.toLowerCase() === "flowed" ? unflow(text, delsp?.toLowerCase() === "yes") : text;
}

/** The text and the HTML, from the fetched parts. A failure is given back, since it concerns this message alone. */
export function bodyOf(layout: Layout, fetched?: Map<string, Buffer>): Body | Error {
  function join(parts: Part[], render: (text: string, part: Part) => string): string | undefined {
    const texts = parts.map((part) => {
      const raw = fetched?.get(keyOfPart(part));
      return raw ? render(decodePart(part, raw), part) : "";
    });
    return texts.join("\n").trim() || undefined;
  }

  try {
    return {
      text: join(layout.text, (text) => text),
      html: join(layout.html, (text, { type }) => (type === "text/html" ? text : `<pre>${escapeHtml(text)}</pre>`)),
    };
  } catch (error) {
    return error as Error;
  }
}
