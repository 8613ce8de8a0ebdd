import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, chownSync, mkdirSync, readdirSync, renameSync, rmSync, utimesSync, writeFileSync } from "node:fs";
import { connect } from "node:net";
import { userInfo } from "node:os";
import { join } from "node:path";
import { findDovecot } from "../../scripts/lib/dovecot.js";
import { writeCertificate } from "./certificate";
import { scratchFolder } from "./client";
import { freePort } from "./site";
import { until } from "./until";

export const PASSWORD = "correct-horse";

/** Whether to skip the tests that need Dovecot. CI never skips them. */
export const skipsDovecot = !findDovecot() && !process.env.CI;

const NOBODY = 65534;
const isRoot = process.getuid() === 0;
// Dovecot refuses to read mail as root.
const owner = isRoot ? { uid: NOBODY, gid: NOBODY } : userInfo();

function configuration(folder, { port, tlsPort }) {
  const ownAccounts = () => `
default_login_user = ${userInfo().username}
default_internal_user = ${userInfo().username}
default_internal_group = ${String(execFileSync("id", ["-gn"])).trim()}`;
  return `${isRoot ? "" : ownAccounts()}
base_dir = ${folder}/run
state_dir = ${folder}/state
log_path = ${folder}/log
protocols = imap
listen = 127.0.0.1
ssl_cert = <${folder}/certificate.pem
ssl_key = <${folder}/key.pem
auth_failure_delay = 0
first_valid_uid = 1
mail_location = maildir:~/Maildir
mail_fsync = never
passdb {
  driver = static
  args = password=${PASSWORD}
}
userdb {
  driver = static
  args = uid=${owner.uid} gid=${owner.gid} home=${folder}/homes/%u
}
service anvil {
  chroot =
  # Without this, one wrong password slows down every later login from the same address.
  unix_listener anvil-auth-penalty {
    mode = 0
  }
}
service imap-login {
  chroot =
  inet_listener imap {
    port = ${port}
  }
  inet_listener imaps {
    port = ${tlsPort}
  }
}
`;
}

function greets(port) {
  const socket = connect(port, "127.0.0.1");
  return once(socket, "data")
    .then(Boolean, () => false)
    .finally(() => socket.destroy());
}

/** Returns helpers that write to a Maildir folder the way that a mail server does. */
function maildirAt(path) {
  let count = 0;
  const own = (file) => chownSync(file, owner.uid, owner.gid);
  const maildir = {
    create() {
      for (const part of ["", "cur", "new", "tmp"]) {
        mkdirSync(join(path, part));
        own(join(path, part));
      }
      return maildir;
    },
    deliver(source, { arrived = new Date(), mode = 0o600 } = {}) {
      // Dovecot assigns UIDs in the order of the number at the start of the file's name.
      const name = `${1_700_000_000 + count++}.test`;
      const draft = join(path, "tmp", name);
      writeFileSync(draft, source, { mode });
      utimesSync(draft, arrived, arrived);
      own(draft);
      const file = join(path, "new", name);
      renameSync(draft, file);
      return { repair: () => chmodSync(file, 0o600), remove: () => rmSync(file) };
    },
    /** Lists the messages. A file's name includes its flags, and it moves to cur/ once a client selects the folder. */
    files: () => ["new", "cur"].flatMap((part) => readdirSync(join(path, part)).map((name) => `${part}/${name}`)),
    /** Replaces the folder with an empty one of the same name, which gets a new UIDVALIDITY. */
    replace() {
      rmSync(path, { recursive: true });
      return maildir.create();
    },
  };
  return maildir;
}

/** Starts a real Dovecot on loopback. To trust its certificate, set NODE_EXTRA_CA_CERTS to `certificateFile`. */
export async function startDovecot() {
  const command = findDovecot();
  if (!command) throw new Error("Dovecot is missing. Install the package dovecot-imapd.");
  const folder = scratchFolder();
  chmodSync(folder, 0o755);
  mkdirSync(join(folder, "homes"));
  const { certificate } = writeCertificate(folder);
  const ports = { port: await freePort(), tlsPort: await freePort() };
  writeFileSync(join(folder, "dovecot.conf"), configuration(folder, ports));

  const child = spawn(command, ["-F", "-c", join(folder, "dovecot.conf")], { stdio: ["ignore", "ignore", "inherit"] });
  const ended = once(child, "exit");
  await until("Dovecot to greet", () => {
    if (child.exitCode !== null) throw new Error("Dovecot did not start. The tests' settings are for version 2.3.");
    return greets(ports.port);
  });

  let accounts = 0;
  return {
    ...ports,
    certificateFile: certificate,

    /** Creates an account with an empty inbox. */
    account() {
      const username = `user${++accounts}`;
      const home = join(folder, "homes", username);
      mkdirSync(home);
      chownSync(home, owner.uid, owner.gid);
      const inbox = maildirAt(join(home, "Maildir")).create();
      return { username, inbox, addFolder: (name) => maildirAt(join(home, "Maildir", `.${name}`)).create() };
    },

    async close() {
      child.kill();
      await ended;
      rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
    },
  };
}
