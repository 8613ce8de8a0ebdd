// `infoagg reset-password`. It writes to the store directly, since an owner who needs it cannot log in.
import { randomBytes } from "node:crypto";
import { text } from "node:stream/consumers";
import { Command } from "commander";
import { FIXED_PASSWORD, hashPassword, newPassword } from "@/server/auth/password";
import { readSettings } from "@/server/settings";
import { print } from "../terminal";

async function readPassword(): Promise<string> {
  const input = await text(process.stdin);
  const parsed = newPassword.safeParse(input.replace(/\r?\n$/, ""));
  if (!parsed.success) throw new Error(`The password ${parsed.error.issues[0]?.message}.`);
  return parsed.data;
}

export function resetPasswordCommand(): Command {
  return new Command("reset-password")
    .description("set and print a new password for the owner, and end every login; the app may be running")
    .option("--stdin", "read the new password from standard input, instead of generating one")
    .action(async (flags: { stdin?: boolean }) => {
      const settings = readSettings(process.env);
      if (settings.password) throw new Error(FIXED_PASSWORD);
      const password = flags.stdin ? await readPassword() : randomBytes(12).toString("hex");
      const hash = await hashPassword(password);

      const { openStore } = await import("@/server/store");
      const store = await openStore({ ...settings, guest: true, now: () => new Date(), onBusEvent() {} });
      await store.write.replacePassword({ hash }).finally(store.close);
      print(flags.stdin ? "The password is changed." : `The password is now ${password}`);
      print("Every login has ended. Tokens still work: in Settings, revoke any that you do not recognise.");
    });
}
