import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { installPackages, onPath } from "./system-packages.js";

const DEBIAN = { command: "/usr/sbin/dovecot", imap: "/usr/lib/dovecot/imap" };

/**
 * Returns the path of a Dovecot that can serve IMAP, if there is one. On Debian the command is not on an ordinary
 * user's PATH, and IMAP support is a separate package.
 */
export function findDovecot() {
  if (existsSync(DEBIAN.command) && onPath("dpkg")) return existsSync(DEBIAN.imap) ? DEBIAN.command : undefined;
  return onPath("dovecot");
}

export function installDovecot() {
  if (findDovecot()) return;
  const wasInstalled = existsSync(DEBIAN.command);
  if (!installPackages("dovecot-imapd")) {
    console.warn("The mail tests need Dovecot, and are skipped outside CI. Install the package dovecot-imapd.");
    return;
  }
  // The tests start their own Dovecot, so the newly installed service must not start at the next boot.
  if (!wasInstalled) spawnSync("update-rc.d", ["dovecot", "disable"], { stdio: "inherit" });
}
