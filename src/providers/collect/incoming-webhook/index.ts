// Turns the requests that other services send to a provider's secret URL into items.
//
// A request may hold a list of entries, each of which becomes an item. Its other fields are called the envelope, and
// are copied into each item's `data`.
import {
  defineProvider,
  type Json,
  type JsonObject,
  type NewItem,
  PermanentError,
  z,
} from "information-aggregator/core";
import { entryToItem, fieldSetting, findPathProblem, numbersSetting, pathSetting } from "../../shared/item-fields";
import { describePaths, entriesAt, isObject, type PathStep, parsePath } from "../../shared/json-path";
import { truncateLine } from "../../shared/text";
import { readPayload, type WebhookPayload } from "./payload";

const MAX_ENTRIES = 1000;
/**
 * Each of a request's items gets a copy of the envelope. If the copies would add up to more than this, the envelope is
 * not kept.
 */
const MAX_ENVELOPE_BYTES = 2 * 1024 * 1024;

const settings = z.object({
  titlePath: fieldSetting("titlePath", {
    description:
      "Where the title is in the request, such as issue.title. If a path is empty, the field is guessed from common names.",
  }),
  bodyPath: fieldSetting("bodyPath"),
  urlPath: fieldSetting("urlPath"),
  listPath: pathSetting({
    title: "List path",
    description:
      "If a request contains several entries, enter the path of their list. The other paths are then relative to one entry.",
    placeholder: "alerts",
    advanced: true,
  }),
  keyPath: fieldSetting("keyPath", {
    description:
      "An entry whose ID was received before updates the earlier item. If this is empty, every entry is a new item.",
    placeholder: "id",
    advanced: true,
  }),
  datePath: fieldSetting("datePath", { advanced: true }),
  authorPath: fieldSetting("authorPath", { advanced: true }),
  imagePath: fieldSetting("imagePath", { advanced: true }),
  tagsPath: fieldSetting("tagsPath", { advanced: true }),
  numbers: numbersSetting.meta({ ...numbersSetting.meta(), advanced: true }),
});

type Settings = z.output<typeof settings>;

function findEntries(document: Json, { listPath }: Settings): Json[] {
  const entries = listPath ? entriesAt(document, listPath) : [document].flat().filter((entry) => entry !== null);
  if (!entries) throw new PermanentError(`The request has no list at "${listPath}". ${describePaths(document)}`);
  if (entries.length > MAX_ENTRIES) {
    throw new PermanentError(`The request has ${entries.length} entries. Send at most ${MAX_ENTRIES} at a time.`);
  }
  return entries;
}

function toItem(entry: Json, config: Settings): NewItem {
  const item = entryToItem(entry, config);
  return {
    ...item,
    // The key is never guessed. An `id` field often identifies the sender, so as a key it would make each new entry
    // overwrite the previous one's item.
    key: config.keyPath ? item.key : undefined,
    // If the title's path finds nothing in this entry, guess the title.
    title: item.title ?? entryToItem(entry, {}).title,
  };
}

/** Returns a copy of the document without the value at a path, or `undefined` if nothing else is left. */
function omitPath(document: Json | undefined, [step, ...rest]: PathStep[]): Json | undefined {
  if (step === undefined || document === null || typeof document !== "object") return undefined;
  const isFromEnd = Array.isArray(document) && Number(step) < 0;
  const name = String(isFromEnd ? document.length + Number(step) : step);
  const fields = Object.entries(document).map(([key, value]) => [key, key === name ? omitPath(value, rest) : value]);
  const remaining = fields.filter(([, value]) => value !== undefined);
  return remaining.length ? Object.fromEntries(remaining) : undefined;
}

/** Returns a copy of the object with one more field. If the name is taken, underscores are put in front of it. */
function withField(object: JsonObject, name: string, value: Json): JsonObject {
  return Object.hasOwn(object, name) ? withField(object, `_${name}`, value) : { ...object, [name]: value };
}

/** Returns everything in a request apart from its entries: the fields around the list, and a form's other fields. */
function envelopeOf({ document, otherFields = {} }: WebhookPayload, listPath: string = ""): JsonObject {
  const aroundList = omitPath(document, parsePath(listPath) ?? []);
  if (!isObject(aroundList)) return otherFields;
  return Object.keys(otherFields).length ? withField(aroundList, "form", otherFields) : aroundList;
}

/** Adds the envelope to each item's `data`, or logs a warning if it cannot be kept. */
function withEnvelope(items: NewItem[], envelope: JsonObject, warn: (message: string) => void): NewItem[] {
  const names = truncateLine(Object.keys(envelope).join(", "), 300);
  if (!names) return items;
  if (!items.length || JSON.stringify(envelope).length * items.length > MAX_ENVELOPE_BYTES) {
    const reason = items.length ? "they are too large to repeat in every item" : "the request has no entries";
    warn(`These fields are not kept, since ${reason}: ${names}.`);
    return items;
  }
  return items.map((item) => ({
    ...item,
    data: withField(isObject(item.data) ? item.data : {}, "envelope", envelope),
  }));
}

export default defineProvider({
  id: "incoming-webhook",
  name: "Incoming webhook",
  version: "1.0.0",
  description: "Gives you a secret URL, and keeps the JSON, forms or text that other services post to it.",
  mode: "manual",
  config: settings,

  async receive(request, { config, log }) {
    // Only the parameters' names are logged, because their values often include the sender's token.
    const parameters = new Set(new URL(request.url).searchParams.keys());
    const names = truncateLine([...parameters].join(", "), 300);
    if (names) log.warn(`The URL's query is not kept: ${names}. Send such fields in the body of a POST.`);

    // These methods store nothing. Senders use them to check a URL, and chat apps to show a preview of a link.
    if (["GET", "HEAD", "OPTIONS"].includes(request.method)) {
      return Response.json({ stored: 0, message: "Ready. POST JSON, a form or text to this URL." });
    }
    if (!["POST", "PUT"].includes(request.method)) {
      const message = `${request.method} is not accepted here. Use POST or PUT.`;
      return Response.json({ message }, { status: 405, headers: { allow: "GET, HEAD, OPTIONS, POST, PUT" } });
    }

    const payload = await readPayload(request, log.warn);
    const entries = findEntries(payload.document, config);
    // A path that finds nothing is only a warning. One sender's events can differ in shape, and few senders retry, so
    // rejecting the request would lose its entries.
    const problem = findPathProblem(entries, config);
    if (problem) log.warn(problem);
    const items = entries.map((entry) => toItem(entry, config));
    return withEnvelope(items, envelopeOf(payload, config.listPath), log.warn);
  },
});
