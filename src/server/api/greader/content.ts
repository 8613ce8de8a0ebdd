import type { Item, Json } from "@/core";
import { escapeMarkup } from "../../content/escape";
import { isObject } from "../../model/json";

function paragraphs(text = ""): string {
  return text
    .replaceAll("\r\n", "\n")
    .split(/\n{2,}/)
    .filter((paragraph) => paragraph.trim())
    .map((paragraph) => `<p>${escapeMarkup(paragraph.trim()).replaceAll("\n", "<br>")}</p>`)
    .join("");
}

function dataHtml(data: Json): string {
  const list = (lines: string[]): string => `<ul>${lines.map((line) => `<li>${line}</li>`).join("")}</ul>`;
  if (Array.isArray(data)) return list(data.map(dataHtml));
  if (!isObject(data)) return escapeMarkup(String(data));
  return list(Object.entries(data).map(([key, value]) => `<b>${escapeMarkup(key)}</b>: ${dataHtml(value as Json)}`));
}

/** Readers show HTML and nothing else. An item's own is sanitised as it leaves the store. */
export function contentOf({ html, text, summary, data }: Item): string {
  return html || paragraphs(text) || paragraphs(summary) || (data === undefined ? "" : dataHtml(data));
}
