import type { MessageStructureObject as Part } from "imapflow";
import { cutLine } from "../../shared/cut";

/** For the text, and again for the HTML. Decoding can triple it, and an item may have 5 MB. */
const BODY_BYTES = 512 * 1024;
const BODY_PARTS = 20;
const ATTACHMENTS_LISTED = 100;
const [PLAIN, HTML] = ["text/plain", "text/html"];

export type Attached = { name?: string; type: string; size: number };

/** Which parts of a message are worth fetching, and what else it holds. */
export type Layout = {
  text: Part[];
  html: Part[];
  wanted: { key: string; maxLength: number }[];
  /** How much the wanted parts come to. */
  bytes: number;
  truncated: boolean;
  attachments: Attached[];
  /** How many more attachments there are than are listed. */
  unlisted: number;
};

export function keyOfPart({ part }: Part): string {
  return part ?? "1";
}

function nameOf({ dispositionParameters, parameters, envelope }: Part): string | undefined {
  return dispositionParameters?.filename ?? parameters?.name ?? envelope?.subject;
}

function isMultipart({ type }: Part): boolean {
  return type.startsWith("multipart/");
}

function isBody(part: Part): boolean {
  if (part.type !== PLAIN && part.type !== HTML) return false;
  return part.disposition === "inline" || (part.disposition !== "attachment" && !nameOf(part));
}

function leavesOf(part: Part): Part[] {
  return isMultipart(part) ? (part.childNodes ?? []).flatMap(leavesOf) : [part];
}

/** The parts that a reader who prefers `type` is shown, in order. */
function shownParts(part: Part, type: string): Part[] {
  if (!isMultipart(part)) return isBody(part) && part.size !== 0 ? [part] : [];
  const children = (part.childNodes ?? []).map((child) => shownParts(child, type)).filter(({ length }) => length);
  if (part.type !== "multipart/alternative") return children.flat();
  return children.findLast((parts) => parts.some((one) => one.type === type)) ?? children.at(-1) ?? [];
}

function attachedOf(part: Part): Attached {
  const { type, size = 0, encoding } = part;
  const name = nameOf(part);
  // The server counts encoded bytes. Base64 usually spends a line of 78 on each 57.
  const decoded = encoding === "base64" ? Math.round((size * 57) / 78) : size;
  return { name: name && cutLine(name, 300), type: cutLine(type, 100), size: decoded };
}

export function layoutOf(structure?: Part): Layout {
  const [plain = [], rich = []] = structure ? [shownParts(structure, PLAIN), shownParts(structure, HTML)] : [];
  const text = plain.every(({ type }) => type === PLAIN) ? plain : [];
  const html = rich.some(({ type }) => type === HTML) || !text.length ? rich : [];
  const wanted = new Map<string, number>();
  let [bytes, truncated] = [0, false];
  for (const parts of [text, html]) {
    let room = BODY_BYTES;
    for (const [index, part] of parts.entries()) {
      const size = part.size ?? room;
      if (index >= BODY_PARTS) room = 0;
      truncated ||= size > room;
      if (room) wanted.set(keyOfPart(part), room);
      room -= Math.min(size, room);
    }
    bytes += BODY_BYTES - room;
  }
  const attached = (structure ? leavesOf(structure) : []).filter((part) => !isBody(part));
  return {
    text,
    html,
    wanted: Array.from(wanted, ([key, maxLength]) => ({ key, maxLength })),
    bytes,
    truncated,
    attachments: attached.slice(0, ATTACHMENTS_LISTED).map(attachedOf),
    unlisted: Math.max(0, attached.length - ATTACHMENTS_LISTED),
  };
}
