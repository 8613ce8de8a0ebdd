import { execFileSync } from "node:child_process";
import { once } from "node:events";
import PostalMime from "postal-mime";
import { SMTPServer } from "smtp-server";

const LOGIN = { username: "ada", password: "open s3cret" };

const REQUEST = `req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -keyout -
  -subj /CN=loopback -addext subjectAltName=IP:127.0.0.1`;
const [KEY, CERTIFICATE] = String(execFileSync("openssl", REQUEST.split(/\s+/), { stdio: "pipe" })).split(
  /(?=-----BEGIN CERTIFICATE)/,
);

/** The certificate is self-signed, so only a process that has it in NODE_EXTRA_CA_CERTS trusts the server. */
export { CERTIFICATE };

/**
 * Starts a real SMTP server that requires a login. `refusals` maps `from`, `to` or `data` to that step's error reply.
 */
export async function startSmtp({ security = "none", ...options } = {}) {
  const [mails, logins, refusals] = [[], [], {}];
  const outcomeOf = (step) =>
    refusals[step] && Object.assign(new Error(refusals[step].slice(4)), { responseCode: parseInt(refusals[step], 10) });

  const server = new SMTPServer({
    secure: security === "tls",
    key: KEY,
    cert: CERTIFICATE,
    allowInsecureAuth: true,
    disableReverseLookup: true,
    closeTimeout: 100,
    onAuth({ username, password }, _, done) {
      logins.push(username);
      if (username === LOGIN.username && password === LOGIN.password) done(null, { user: username });
      else done(new Error("Invalid login"));
    },
    onMailFrom: (_address, _session, done) => done(outcomeOf("from")),
    onRcptTo: (_address, _session, done) => done(outcomeOf("to")),
    async onData(stream, { secure, envelope }, done) {
      const recipients = envelope.rcptTo.map(({ address }) => address);
      const mail = await PostalMime.parse(Buffer.concat(await stream.toArray()));
      if (!refusals.data) mails.push({ ...mail, secure, recipients });
      done(outcomeOf("data"));
    },
    ...options,
  });
  // A client that does not trust the certificate hangs up, which the server reports as its own error.
  server.on("error", () => {});
  await once(server.listen(0, "127.0.0.1"), "listening");

  const { port } = server.server.address();
  const config = { host: "127.0.0.1", port, security, from: "news@example.org", to: "ada@example.com", ...LOGIN };
  return { mails, logins, refusals, config, [Symbol.asyncDispose]: () => new Promise((done) => server.close(done)) };
}
