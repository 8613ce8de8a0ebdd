import type { Link, Section } from "../../shared/chat-message";
import { cut } from "../../shared/cut";

const TITLE_LENGTH = 256;
const DESCRIPTION_LENGTH = 4096;
const LINE_LENGTH = 160;

export type Embed = { title: string; url?: string; description?: string; footer?: { text: string } };

/** Escapes only what can mean something, since a phone's notification may show the backslashes. */
function escapeMarkdown(line: string): string {
  return line
    .replace(/[\\*_~`|<[\]]|:(?=\S)|^[#>+-]/g, "\\$&")
    .replace(/^(\d+)\.(?= )/, "$1\\.")
    .replace(/@(?=everyone|here)/g, "@\u2060");
}

function escaped(line: string, limit: number): string {
  return escapeMarkdown(cut(line, limit, (text) => escapeMarkdown(text).length));
}

/** Discord refuses a whole message for one link to a host such as `localhost`. */
function isLinkable(url: string): boolean {
  return /^[a-z\d-]+(\.[a-z\d-]+)+$/.test(new URL(url).hostname);
}

/** A title stands beside its link, not in it, so that none of it can pose as an address. Links go while they fit. */
function listOf(listed: Link[]): string {
  let room = DESCRIPTION_LENGTH - listed.length * (LINE_LENGTH + "• \n".length);
  const lines = listed.map(({ text, url }) => {
    const target = url.replace(/[()\\]/g, (character) => `%${character.charCodeAt(0).toString(16)}`);
    const link = ` · [open](${target})`;
    const linked = isLinkable(url) && link.length <= room;
    if (linked) room -= link.length;
    return `• ${escaped(text, LINE_LENGTH)}${linked ? link : ""}`;
  });
  return lines.join("\n");
}

export function embedsOf(sections: Section[]): Embed[] {
  return sections.map(({ heading, excerpt, listed, footer }, index) => {
    // Of embeds that share an address, only the first is shown.
    const isFirst = sections.findIndex((other) => other.heading.url === heading.url) === index;
    return {
      title: escaped(heading.text, TITLE_LENGTH),
      url: isFirst && isLinkable(heading.url) ? heading.url : undefined,
      description: (excerpt ? escapeMarkdown(excerpt) : listOf(listed)) || undefined,
      // A footer is never read as markup.
      footer: footer ? { text: footer } : undefined,
    };
  });
}
