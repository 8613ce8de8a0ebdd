import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { installPackages, onPath } from "./system-packages.js";

const DEBIAN = { command: "/usr/sbin/dovecot", imap: "/usr/lib/dovecot/imap" };

/** Debian's command comes without IMAP, which is a package of its own, and is not on an ordinary user's path. */
export function findDovecot() {
  if (existsSync(DEBIAN.command) && onPath("dpkg")) return existsSync(DEBIAN.imap) ? DEBIAN.command : undefined;
  return onPath("dovecot");
}

export function installDovecot() {
  if (findDovecot()) return;
  const wasInUse = existsSync(DEBIAN.command);
  if (!installPackages("dovecot-imapd")) {
    console.warn("The mail tests need Dovecot, and are skipped outside CI. Install the package dovecot-imapd.");
    return;
  }
  // The tests start their own, so the packaged one must not come up at the next boot either.
  if (!wasInUse) spawnSync("update-rc.d", ["dovecot", "disable"], { stdio: "inherit" });
}
