import {
  defineProvider,
  type Json,
  type JsonObject,
  type NewItem,
  PermanentError,
  z,
} from "information-aggregator/core";
import { cutLine } from "../../shared/cut";
import { pathProblem, toItem } from "../../shared/field-item";
import { fieldSetting, numbersSetting, pathSetting } from "../../shared/field-settings";
import { isObject, parsePath, pathsThatExist, type Step } from "../../shared/path";
import { entriesAt } from "../../shared/path-document";
import { type Payload, readPayload } from "./payload";

const MOST_ENTRIES = 1000;
/** The envelope is repeated in each of a request's items. This is for all of its copies together. */
const MOST_ENVELOPE_BYTES = 2 * 1024 * 1024;

const settings = z.object({
  titlePath: fieldSetting("titlePath", {
    description: "A path into what is sent, such as issue.title. Fields left empty are found by their usual names.",
  }),
  bodyPath: fieldSetting("bodyPath"),
  urlPath: fieldSetting("urlPath"),
  listPath: pathSetting({
    title: "List path",
    description:
      "For a request that brings several entries: the path of their list. Other paths then start at an entry.",
    placeholder: "alerts",
    advanced: true,
  }),
  keyPath: fieldSetting("keyPath", {
    description: "An entry with an ID that came before updates that item. Left empty, every entry is a new item.",
    placeholder: "id",
    advanced: true,
  }),
  datePath: fieldSetting("datePath", { advanced: true }),
  authorPath: fieldSetting("authorPath", { advanced: true }),
  imagePath: fieldSetting("imagePath", { advanced: true }),
  tagsPath: fieldSetting("tagsPath", { advanced: true }),
  numbers: numbersSetting.meta({ ...numbersSetting.meta(), advanced: true }),
});

/** The document without what lies at the path, or nothing if that was all of it. */
function without(document: Json | undefined, [step, ...rest]: Step[]): Json | undefined {
  if (step === undefined || document === null || typeof document !== "object") return undefined;
  const name = String(Array.isArray(document) && Number(step) < 0 ? document.length + Number(step) : step);
  const fields = Object.entries(document).map(([key, value]) => [key, key === name ? without(value, rest) : value]);
  const left = fields.filter(([, value]) => value !== undefined);
  return left.length ? Object.fromEntries(left) : undefined;
}

/** What a request brings beside its entries: the fields around their list, and a form's fields beside its payload. */
function envelopeOf({ document, beside = {} }: Payload, listPath: string = ""): JsonObject {
  const around = without(document, parsePath(listPath) ?? []);
  if (!isObject(around)) return beside;
  return Object.keys(beside).length ? withField(around, ["form", beside]) : around;
}

/** The object with one more field. If the name is taken, it gets underscores in front. */
function withField(object: JsonObject, [name, value]: [string, Json | undefined]): JsonObject {
  return Object.hasOwn(object, name) ? withField(object, [`_${name}`, value]) : { ...object, [name]: value };
}

function withEnvelope(items: NewItem[], envelope: JsonObject, warn: (message: string) => void): NewItem[] {
  const names = cutLine(Object.keys(envelope).join(", "), 300);
  if (!names) return items;
  if (!items.length || JSON.stringify(envelope).length * items.length > MOST_ENVELOPE_BYTES) {
    const reason = items.length ? "they are too large to repeat in every item" : "the request has no entries";
    warn(`These fields are not kept, since ${reason}: ${names}.`);
    return items;
  }
  return items.map((item) => ({
    ...item,
    data: withField(isObject(item.data) ? item.data : {}, ["envelope", envelope]),
  }));
}

export default defineProvider({
  id: "incoming-webhook",
  name: "Incoming webhook",
  version: "1.0.0",
  description: "Gives you a secret address, and keeps the JSON, forms or text that other services post to it.",
  mode: "manual",
  config: settings,

  async receive(request, { config, log }) {
    // Only the names are logged, as a query often holds the sender's token.
    const query = cutLine([...new Set(new URL(request.url).searchParams.keys())].join(", "), 300);
    if (query) log.warn(`The URL's query is not kept: ${query}. Send such fields in the body of a POST.`);

    // Senders check an address with these before they use it, and chat apps open links to draw a card.
    if (["GET", "HEAD", "OPTIONS"].includes(request.method)) {
      return Response.json({ stored: 0, message: "Ready. POST JSON, a form or text to this address." });
    }
    if (!["POST", "PUT"].includes(request.method)) {
      const message = `${request.method} is not accepted here. Use POST or PUT.`;
      return Response.json({ message }, { status: 405, headers: { allow: "GET, HEAD, OPTIONS, POST, PUT" } });
    }

    const payload = await readPayload(request, log.warn);
    const { document } = payload;
    const entries = config.listPath
      ? entriesAt(document, config.listPath)
      : [document].flat().filter((entry) => entry !== null);
    if (!entries)
      throw new PermanentError(`The request has no list at "${config.listPath}". ${pathsThatExist(document)}`);
    if (entries.length > MOST_ENTRIES) {
      throw new PermanentError(`The request has ${entries.length} entries. Send at most ${MOST_ENTRIES} at a time.`);
    }

    // One sender's events differ in shape, and few senders try again, so a path that misses loses no entry.
    const problem = pathProblem(entries, config);
    if (problem) log.warn(problem);
    const items = entries.map((entry) => {
      const item = toItem(entry, config);
      // An `id` is as often the sender's as the event's, and a wrong guess would overwrite earlier events.
      return { ...item, key: config.keyPath ? item.key : undefined, title: item.title ?? toItem(entry, {}).title };
    });
    return withEnvelope(items, envelopeOf(payload, config.listPath), log.warn);
  },
});
