// Reads a message from either of the forms in which ntfy's clients publish.
import { isUtf8 } from "node:buffer";
import { decodeWords } from "postal-mime";
import { z } from "zod";
import { describeFields, fieldErrors } from "../../model/errors";
import { NtfyError } from "./failure";

const TOPIC = /^[-_A-Za-z0-9]{1,64}$/;
const PRIORITIES: Record<string, number> = { min: 1, low: 2, default: 3, high: 4, max: 5, urgent: 5 };
/** The `Priority` header of HTTP itself, which browsers and proxies add. */
const HTTP_PRIORITY = /^(u=\d(\s*,\s*(i|\d)(=\?[01])?)?|i)$/;

export const PARAMETERS = {
  message: ["message", "m"],
  title: ["title", "t"],
  priority: ["priority", "prio", "p"],
  tags: ["tags", "tag", "ta"],
  click: ["click"],
  attach: ["attach", "a"],
  filename: ["filename", "file", "f"],
  icon: ["icon"],
  markdown: ["markdown", "md"],
};

const text = z.string().nullish();
const fieldsSchema = z.object({
  topic: text,
  message: text,
  title: text,
  click: text,
  attach: text,
  filename: text,
  icon: text,
  priority: z.union([z.number(), z.string()]).nullish(),
  tags: z.array(z.string()).nullish(),
  markdown: z.boolean().nullish(),
});

type Fields = z.output<typeof fieldsSchema>;

export type Message = Partial<Record<"title" | "click" | "attach" | "filename" | "icon", string>> & {
  topic: string;
  message: string;
  priority?: number;
  tags?: string[];
  markdown: boolean;
};

function priorityOf(given: Fields["priority"]): number | undefined {
  if (!given) return undefined;
  const name = String(given).trim().toLowerCase();
  if (Object.hasOwn(PRIORITIES, name)) return PRIORITIES[name];
  if (/^[1-5]$/.test(name)) return Number(name);
  throw new NtfyError(40007, `The priority "${given}" is not one of 1 to 5, min, low, default, high, max or urgent.`);
}

function checked(fields: Fields): Message {
  const { topic, message, title, click, attach, filename, icon, tags } = fields;
  if (!topic || !TOPIC.test(topic))
    throw new NtfyError(40009, "A topic is 1 to 64 letters, digits, hyphens and underscores.");
  if (attach && !/^https?:\/\//i.test(attach))
    throw new NtfyError(40013, "An attachment must be an http or https address.");
  return {
    ...Object.fromEntries(Object.entries({ title, click, attach, filename, icon }).filter(([, value]) => value)),
    topic,
    message: message?.trim() || "triggered",
    priority: priorityOf(fields.priority),
    tags: tags?.length ? tags : undefined,
    markdown: Boolean(fields.markdown),
  };
}

/** A header holds bytes. Clients put UTF-8 there either as it is or as RFC 2047 words. */
function headerText(value: string): string {
  const bytes = Buffer.from(value, "latin1");
  return decodeWords(isUtf8(bytes) ? bytes.toString() : value).trim();
}

export function parameter({ headers, url }: Request, names: string[]): string | undefined {
  const query = new URL(url).searchParams;
  const inHeaders = names
    .flatMap((name) => [`x-${name}`, name])
    .map((name) =>
      name === "priority" && HTTP_PRIORITY.test(headers.get(name) ?? "") ? "" : headerText(headers.get(name) ?? ""),
    );
  return [...inHeaders, ...names.flatMap((name) => [query.get(name)?.trim(), query.get(`x-${name}`)?.trim()])].find(
    Boolean,
  );
}

export function readPlainMessage(request: Request, { topic, body }: { topic: string; body: Buffer }): Message {
  if (!isUtf8(body))
    throw new NtfyError(
      40014,
      "The body is not UTF-8 text, and files are not stored here. Name a file's address in the Attach header.",
    );
  const given = Object.fromEntries(
    Object.entries(PARAMETERS).map(([field, names]) => [field, parameter(request, names)]),
  );
  return checked({
    ...given,
    topic,
    message: body.toString().trim() || given.message?.replaceAll("\\n", "\n"),
    tags: given.tags?.split(",").flatMap((tag) => tag.trim() || []),
    markdown:
      /^(1|yes|true)$/i.test(given.markdown ?? "") ||
      /^text\/markdown/i.test(request.headers.get("content-type") ?? ""),
  });
}

export function readJsonMessage(body: Buffer): Message {
  let json: unknown;
  try {
    json = JSON.parse(new TextDecoder().decode(body));
  } catch {
    throw new NtfyError(40024, "The body is not JSON. To send plain text, add a topic to the address.");
  }
  const fields = fieldsSchema.safeParse(json);
  if (!fields.success) throw new NtfyError(40024, describeFields(fieldErrors(fields.error)));
  return checked(fields.data);
}
