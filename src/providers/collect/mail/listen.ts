import { setTimeout as sleep } from "node:timers/promises";
import { quoted } from "../../shared/service";
import { catchUp } from "./catch-up";
import { Folder } from "./folder";
import type { MailContext, Position } from "./settings";

function msUntilRetry({ retries = [], recheck }: Position): number {
  const dueAt = Math.min(...retries.map((retry) => retry.dueAt), recheck?.dueAt ?? Number.POSITIVE_INFINITY);
  return Math.max(0, dueAt - Date.now());
}

/** `waiting` is what to say when all is well. Messages that have a placeholder need no mention. */
function statusOf({ retries = [], recheck }: Position, waiting: string): string {
  const count = retries.filter(({ placeholder }) => !placeholder).length;
  if (count) return `Trying again to read ${count === 1 ? "1 message" : `${count} messages`}`;
  return recheck ? `${waiting}. The server counts more messages than it lists` : waiting;
}

async function watch(folder: Folder, context: MailContext): Promise<void> {
  const { config, signal } = context;
  while (true) {
    const position = await catchUp(folder, context);
    if (config.watch === "idle") {
      context.status({ message: statusOf(position, "Waiting for new mail") });
      if (await folder.idle(msUntilRetry(position))) {
        if (folder.connected) continue;
        // Servers and routers drop long connections as a matter of course, so this is no failure.
        const ended = `The connection to ${config.host} ended. It will be made again.`;
        return context.log([ended, quoted(folder.farewell)].filter(Boolean).join(" "));
      }
    }
    context.status({ message: statusOf(position, `Looking for new mail every ${config.pollSeconds} s`) });
    await folder.logOut();
    await sleep(Math.min(config.pollSeconds * 1000, msUntilRetry(position)), undefined, { signal });
  }
}

/** Watches the folder until the connection ends. The engine then starts it again, ever more slowly if it fails. */
export async function listen(context: MailContext): Promise<void> {
  const { username, folder: path } = context.config;
  context.describe({ name: /^inbox$/i.test(path) ? username : `${path} (${username})` });
  const folder = new Folder(context);
  try {
    await watch(folder, context);
  } finally {
    folder.close();
  }
}
