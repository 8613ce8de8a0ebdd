import { marked } from "marked";
import type { Attachment, NewItem } from "@/core";
import type { Message } from "./message";

/** Markdown is rendered on the web thread, and some patterns cost more than linear time. ntfy's own limit is the same. */
export const MAX_MARKDOWN_LENGTH = 4096;
const PICTURE = /\.(png|jpe?g|gif|webp|avif)$/i;

function attachmentOf(url: string, filename?: string): Attachment {
  const title = filename ?? (URL.parse(url)?.pathname.split("/").at(-1) || undefined);
  const extension = PICTURE.exec(title ?? "")?.[1]?.toLowerCase();
  return { url, title, type: extension && `image/${extension.replace("jpg", "jpeg")}` };
}

export function itemOf(
  id: string,
  { topic, title, message, click, tags, priority = 3, icon, attach, filename, markdown }: Message,
): NewItem {
  return {
    key: id,
    title,
    text: message,
    url: click,
    tags,
    source: topic,
    data: { priority, icon },
    html: markdown && message.length <= MAX_MARKDOWN_LENGTH ? marked.parse(message, { async: false }) : undefined,
    attachments: attach ? [attachmentOf(attach, filename)] : undefined,
  };
}

/** What ntfy answers: the message as it was understood. */
export function receiptOf(id: string, { markdown, attach, filename, ...message }: Message, now: Date): object {
  const { title: name, type } = attach ? attachmentOf(attach, filename) : {};
  return {
    id,
    time: Math.floor(now.getTime() / 1000),
    event: "message",
    ...message,
    attachment: attach && { name: name ?? "attachment", type, url: attach },
    content_type: markdown ? "text/markdown" : undefined,
  };
}
