import { setTimeout as sleep } from "node:timers/promises";
import { catchUp } from "./catch-up";
import { Folder } from "./folder";
import type { MailContext } from "./settings";

async function watch(folder: Folder, context: MailContext): Promise<void> {
  const { config, signal } = context;
  while (true) {
    await catchUp(folder, context);
    if (config.watch === "idle") {
      context.status({ message: "Waiting for new mail" });
      if (await folder.idle()) {
        if (folder.connected) continue;
        // Servers and routers drop long connections as a matter of course, so this is no failure.
        return context.log(`The connection to ${config.host} ended. It will be made again.`);
      }
    }
    context.status({ message: `Looking for new mail every ${config.pollSeconds} s` });
    await folder.logOut();
    await sleep(config.pollSeconds * 1000, undefined, { signal });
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
