import { once } from "node:events";
import { connect, createServer } from "node:net";

/**
 * Starts a proxy between the app and an IMAP server. It records commands, and can drop or silence connections and hide
 * capabilities. `intercept(command, socket)` can respond in the server's place, and must then return true. If it
 * returns a string, that string is sent to the server instead of the command.
 */
export async function startRelay(port, { hide = [], intercept = undefined } = {}) {
  const pairs = new Set();
  const hidden = new RegExp(` (${["COMPRESS=DEFLATE", ...hide].join("|")})\\b`, "g");
  const relay = { commands: [], intercept };
  const server = createServer((near) => {
    const far = connect(port, "127.0.0.1");
    const pair = { near, silent: false };
    pairs.add(pair);
    near.setEncoding("latin1").on("data", (text) => {
      relay.commands.push(text);
      if (pair.silent) return;
      const outcome = relay.intercept?.(text, near);
      if (typeof outcome === "string") far.write(outcome, "latin1");
      else if (!outcome) far.write(text, "latin1");
    });
    far.setEncoding("latin1").on("data", (text) => {
      const shown = text.replace(/CAPABILITY .*/g, (line) => line.replace(hidden, ""));
      if (!pair.silent) near.write(shown, "latin1");
    });
    near.on("error", () => {}).on("close", () => far.destroy());
    far.on("error", () => {}).on("close", () => pair.silent || near.end());
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return Object.assign(relay, {
    port: server.address().port,
    sent: (pattern) => relay.commands.filter((command) => pattern.test(command)),
    drop() {
      for (const { near } of pairs) near.destroy();
    },
    silence() {
      for (const pair of pairs) pair.silent = true;
    },
    [Symbol.dispose]() {
      relay.drop();
      server.close();
    },
  });
}
