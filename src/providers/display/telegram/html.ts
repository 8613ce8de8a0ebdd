import type { Link, Section } from "../../shared/chat-message";
import { escapeHtml } from "../../shared/escape-html";

/** Telegram finds @mentions, /commands and #tags in any text. An invisible word joiner after the sign stops that. */
function plain(text: string): string {
  return escapeHtml(text.replace(/@(?=\w)|(?<![\p{L}\p{N}_/])[/#](?=[\p{L}\p{N}_])/gu, "$&\u2060"));
}

function anchor({ text, url }: Link): string {
  return `<a href="${escapeHtml(url)}">${plain(text)}</a>`;
}

function sectionHtml({ heading, excerpt, listed, footer }: Section): string {
  const lines = [
    `<b>${anchor(heading)}</b>`,
    excerpt && plain(excerpt),
    ...listed.map((link) => `• ${anchor(link)}`),
    footer && `<i>${plain(footer)}</i>`,
  ];
  return lines.filter(Boolean).join("\n");
}

/** Tags and addresses do not count towards the 4,096 characters, and the joiners add at most a half to the texts. */
export function htmlOf(sections: Section[]): string {
  return sections.map(sectionHtml).join("\n\n");
}
