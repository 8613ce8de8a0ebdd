import { defineProvider, PermanentError, z } from "information-aggregator/core";
import { pathProblem, toItem } from "../../shared/field-item";
import { fieldSetting, numbersSetting, pathSetting } from "../../shared/field-settings";
import { pathsThatExist } from "../../shared/path";
import { entriesAt } from "../../shared/path-document";
import { readPayload } from "./payload";

const MOST_ENTRIES = 1000;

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

export default defineProvider({
  id: "incoming-webhook",
  name: "Incoming webhook",
  version: "1.0.0",
  description: "Gives you a secret address, and keeps the JSON, forms or text that other services post to it.",
  mode: "manual",
  config: settings,

  async receive(request, { config, log }) {
    // Senders check an address with these before they use it, and chat apps open links to draw a card.
    if (["GET", "HEAD", "OPTIONS"].includes(request.method)) {
      return Response.json({ stored: 0, message: "Ready. POST JSON, a form or text to this address." });
    }
    if (!["POST", "PUT"].includes(request.method)) {
      const message = `${request.method} is not accepted here. Use POST or PUT.`;
      return Response.json({ message }, { status: 405, headers: { allow: "GET, HEAD, OPTIONS, POST, PUT" } });
    }

    const payload = await readPayload(request);
    const entries = config.listPath
      ? entriesAt(payload, config.listPath)
      : [payload].flat().filter((entry) => entry !== null);
    if (!entries)
      throw new PermanentError(`The request has no list at "${config.listPath}". ${pathsThatExist(payload)}`);
    if (entries.length > MOST_ENTRIES) {
      throw new PermanentError(`The request has ${entries.length} entries. Send at most ${MOST_ENTRIES} at a time.`);
    }

    // One sender's events differ in shape, and few senders try again, so a path that misses loses no entry.
    const problem = pathProblem(entries, config);
    if (problem) log.warn(problem);
    return entries.map((entry) => {
      const item = toItem(entry, config);
      // An `id` is as often the sender's as the event's, and a wrong guess would overwrite earlier events.
      return { ...item, key: config.keyPath ? item.key : undefined, title: item.title ?? toItem(entry, {}).title };
    });
  },
});
