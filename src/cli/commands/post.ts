// `infoagg post`, which sends one item to a provider in manual mode.
import type { Command } from "commander";
import type { JsonObject } from "@/core";
import { AppError, invalid } from "@/server/model/errors";
import { collectValues, parseJsonObject } from "../arguments";
import { readInputText } from "../files";
import { clientFor, type RemoteFlags, remoteCommand, resolveId } from "../remote/command";
import { readJsonFlag } from "../remote/plugin-settings";
import { printResult } from "../terminal";

type PostFlags = RemoteFlags & {
  to: string;
  text?: string;
  url?: string;
  tag?: string[];
  key?: string;
  series?: string;
  data?: JsonObject;
  item?: string;
};

const HELP_FOOTER = `
Without a title, --text, --url, --data or --item, the item is read from standard input.
Its first line is the title, and the rest is the text.

Examples:
  infoagg post --to Builds "Build passed" --tag ci
  df -h | infoagg post --to Notes "Disk space" --text -`;

async function readStandardInput(): Promise<string> {
  const text = await readInputText("-");
  return text.trimEnd();
}

async function readTitleAndText(): Promise<{ title: string; text?: string }> {
  // If standard input is a terminal, nothing is piped in, and reading it would only wait for the user to type.
  const input = process.stdin.isTTY ? "" : await readStandardInput();
  const [title = "", ...otherLines] = input.trimStart().split(/\r?\n/);
  if (!title) throw new AppError("invalid", "There is nothing to post. Give a title, or text on standard input.");
  return { title, text: otherLines.join("\n").replace(/^\n+/, "") || undefined };
}

/** Builds the item to post. The title and the flags for single fields override the fields in `--item`. */
async function buildItem(words: string[], { text, url, key, series, data, tag, item }: PostFlags): Promise<JsonObject> {
  if (text === "-" && item === "-")
    throw new AppError("invalid", "Only one of --text and --item can be read from standard input.");
  const fields: JsonObject = { title: words.join(" ") || undefined, text, url, key, series, data, tags: tag };
  if (text === "-") fields.text = await readStandardInput();
  const hasContent = words.length > 0 || [text, url, data, item].some((flag) => flag !== undefined);
  if (!hasContent) Object.assign(fields, await readTitleAndText());

  const base = item === undefined ? {} : await readJsonFlag("--item", item);
  const overrides = Object.entries(fields).filter(([, value]) => value !== undefined);
  return { ...base, ...Object.fromEntries(overrides) };
}

/**
 * The API takes a list, so its errors name fields like `items.0.url`. This rethrows them with names like `item.url`.
 */
function rethrowForSingleItem(error: unknown): never {
  if (!(error instanceof AppError) || !error.fields) throw error;
  const fields = Object.entries(error.fields).map(([path, cause]) => [path.replace(/^items\.0/, "item"), cause]);
  throw invalid(Object.fromEntries(fields));
}

export function postCommand(): Command {
  return remoteCommand("post")
    .description("post an item, from arguments or standard input")
    .argument("[title...]", "the item's title")
    .requiredOption("--to <provider>", "the name or id of a provider in manual mode")
    .option("--text <text>", "the item's text, or - for standard input")
    .option("--url <url>", "the item's link")
    .option("--tag <tag>", "a tag; can be repeated", collectValues)
    .option("--key <key>", "a key that identifies the item; posting the same key again updates the item")
    .option("--series <series>", "the series that this measurement belongs to")
    .option("--data <json>", "structured data, as a JSON object", parseJsonObject)
    .option("--item <json>", "any of an item's fields as a JSON object, or - for standard input")
    .addHelpText("after", HELP_FOOTER)
    .action(async (words: string[], flags: PostFlags) => {
      const client = clientFor(flags);
      const providerId = await resolveId(client, "provider", flags.to);
      const item = await buildItem(words, flags);
      const result = await client
        .send<{ stored: number }>("POST", `/providers/${providerId}/items`, { items: [item] })
        .catch(rethrowForSingleItem);
      const message = result.stored ? "Stored a new item." : "That key is already known, so no new item was added.";
      printResult(flags, result, message);
    });
}
