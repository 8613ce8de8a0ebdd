// Watches a mail folder over IMAP. It alternates between catching up with the folder (`catch-up.ts`) and waiting for
// new mail, either with IMAP's IDLE command, which makes the server report new mail at once, or by polling.
import { setTimeout as sleep } from "node:timers/promises";
import { defineProvider } from "information-aggregator/core";
import { quoteService } from "../../shared/http";
import { catchUp } from "./catch-up";
import { MailFolder } from "./folder";
import { type FolderPosition, msUntilRetry } from "./position";
import { type MailContext, type MailState, settings } from "./settings";

/**
 * Returns the status to show while waiting, which is `normalStatus` if there is no problem. Messages that have a
 * placeholder are not counted, because the placeholder already tells the owner about them.
 */
function statusMessage({ retries = [], recheck }: FolderPosition, normalStatus: string): string {
  const count = retries.filter(({ placeholder }) => !placeholder).length;
  if (count) return `Trying again to read ${count === 1 ? "1 message" : `${count} messages`}`;
  return recheck ? `${normalStatus}. The server counts more messages than it lists` : normalStatus;
}

async function watch(folder: MailFolder, context: MailContext): Promise<void> {
  const { config, signal } = context;
  while (true) {
    const position = await catchUp(folder, context);
    if (config.watch === "idle") {
      context.status({ message: statusMessage(position, "Waiting for new mail") });
      const canIdle = await folder.idle(msUntilRetry(position));
      if (canIdle && folder.connected) continue;
      if (canIdle) {
        // Servers and routers routinely drop long-lived connections, so the run ends as a success.
        const ended = `The connection to ${config.host} ended. It will be made again.`;
        context.log([ended, quoteService(folder.closeReason)].filter(Boolean).join(" "));
        return;
      }
    }
    context.status({ message: statusMessage(position, `Looking for new mail every ${config.pollSeconds} s`) });
    await folder.logOut();
    await sleep(Math.min(config.pollSeconds * 1000, msUntilRetry(position)), undefined, { signal });
  }
}

/** Watches the folder until the connection ends. The engine then calls it again, after a growing delay if it fails. */
async function listen(context: MailContext): Promise<void> {
  const { username, folder: path } = context.config;
  context.describe({ name: /^inbox$/i.test(path) ? username : `${path} (${username})` });
  const folder = new MailFolder(context);
  try {
    await watch(folder, context);
  } finally {
    folder.close();
  }
}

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
