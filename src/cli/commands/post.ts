import type { Command } from "commander";
import type { JsonObject } from "@/core";
import { AppError, invalid } from "@/server/model/errors";
import { jsonObject, repeated } from "../arguments";
import { readInput } from "../files";
import { connect, type Remote, remoteCommand } from "../remote/command";
import { idOf } from "../remote/find";
import { readJsonFlag } from "../remote/settings";
import { report } from "../terminal";

type Fields = { text?: string; url?: string; key?: string; series?: string; data?: JsonObject };
type Flags = Remote & Fields & { to: string; tag?: string[]; item?: string };

const EXAMPLES = `
With no title, --text, --url, --data or --item, it reads standard input: the first line is the title, the rest the text.

Examples:
  infoagg post --to Builds "Build passed" --tag ci
  df -h | infoagg post --to Notes "Disk space" --text -`;

async function readText(): Promise<string> {
  return new TextDecoder().decode(await readInput("-")).trimEnd();
}

async function itemOf(words: string[], { text, url, key, series, data, tag: tags, item }: Flags): Promise<JsonObject> {
  if (text === "-" && item === "-")
    throw new AppError("invalid", "Only one of --text and --item can be read from standard input.");
  const given: JsonObject = { title: words.join(" ") || undefined, text, url, key, series, data, tags };
  if (text === "-") given.text = await readText();
  if (!words.length && [text, url, data, item].every((content) => content === undefined)) {
    const [title = "", ...rest] = process.stdin.isTTY ? [] : (await readText()).trimStart().split(/\r?\n/);
    if (!title) throw new AppError("invalid", "There is nothing to post. Give a title, or text on standard input.");
    Object.assign(given, { title, text: rest.join("\n").replace(/^\n+/, "") || undefined });
  }
  const whole = item === undefined ? {} : await readJsonFlag("--item", item);
  return { ...whole, ...Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined)) };
}

/** The app names a field by its place in a list, of which there is no sign here. */
function withoutListPlace(error: unknown): unknown {
  if (!(error instanceof AppError) || !error.fields) return error;
  const fields = Object.entries(error.fields).map(([path, cause]) => [path.replace(/^items\.0/, "item"), cause]);
  return invalid(Object.fromEntries(fields));
}

export function postCommand(): Command {
  return remoteCommand("post")
    .description("post an item, from arguments or standard input")
    .argument("[title...]", "its title")
    .requiredOption("--to <provider>", "the name or id of a provider in manual mode")
    .option("--text <text>", "its text, or - for standard input")
    .option("--url <url>", "its link")
    .option("--tag <tag>", "a tag; repeatable", repeated)
    .option("--key <key>", "its identity: posting with the same key again updates it")
    .option("--series <series>", "the series that it is a measurement of")
    .option("--data <json>", "anything structured, as a JSON object", jsonObject)
    .option("--item <json>", "any of an item's fields as a JSON object, or - for standard input")
    .addHelpText("after", EXAMPLES)
    .action(async (words: string[], options: Flags) => {
      const client = connect(options);
      const [id, item] = [await idOf(client, "provider", options.to), await itemOf(words, options)];
      const result = await client
        .send<{ stored: number }>("POST", `/providers/${id}/items`, { items: [item] })
        .catch((error) => Promise.reject(withoutListPlace(error)));
      report(
        options,
        result,
        result.stored ? "Stored a new item." : "That key was known already, so nothing new was stored.",
      );
    });
}
