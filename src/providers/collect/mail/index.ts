import { defineProvider } from "information-aggregator/core";
import { listen } from "./listen";
import { type MailState, settings } from "./settings";

export default defineProvider<typeof settings, MailState>({
  id: "mail",
  name: "Mail",
  version: "1.0.0",
  description: "Watches a mail folder over IMAP, and never changes it.",
  mode: "manual",
  reportsProgress: true,
  config: settings,
  listen,
});
