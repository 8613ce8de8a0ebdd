import { randomBytes } from "node:crypto";
import { text } from "node:stream/consumers";
import { Command } from "commander";
import { FIXED_PASSWORD, hashPassword, newPassword } from "@/server/auth/password";
import { readSettings } from "@/server/settings";
import { print } from "../terminal";

async function readPassword(): Promise<string> {
  const parsed = newPassword.safeParse((await text(process.stdin)).replace(/\r?\n$/, ""));
  if (!parsed.success) throw new Error(`The password ${parsed.error.issues[0]?.message}.`);
  return parsed.data;
}

export function resetPasswordCommand(): Command {
  return new Command("reset-password")
    .description("print a new password for the owner, and end every login; the app may be running")
    .option("--stdin", "read the new password from standard input")
    .action(async (options: { stdin?: boolean }) => {
      const settings = readSettings(process.env);
      if (settings.password) throw new Error(FIXED_PASSWORD);
      const password = options.stdin ? await readPassword() : randomBytes(12).toString("hex");
      const hash = await hashPassword(password);

      const { openStore } = await import("@/server/store");
      const store = await openStore({ ...settings, guest: true, now: () => new Date(), onBusEvent() {} });
      await store.write.replacePassword({ hash }).finally(store.close);
      print(options.stdin ? "The password is changed." : `The password is now ${password}`);
      print("Every login has ended. Tokens still work: revoke any that you do not know in Settings.");
    });
}
