import type { Socket } from "node:net";
import { defineDisplay } from "information-aggregator/core";
import { createTransport } from "nodemailer";
import { compose } from "./compose";
import { smtpFailure } from "./failure";
import { settings, USUAL_PORTS } from "./settings";

export default defineDisplay({
  id: "smtp",
  name: "Mail",
  version: "1.0.0",
  description: "Mails new items to you over SMTP, as they come or as a digest.",
  alerts: true,
  summarises: true,
  config: settings,
  async onItems(items, context) {
    const { to, from, host, security, port = USUAL_PORTS[security], username, password } = context.config;
    const tls = security === "tls";
    const transport = createTransport({
      host,
      port,
      secure: tls,
      requireTLS: security === "starttls",
      ignoreTLS: security === "none",
      auth: username ? { user: username, pass: password } : undefined,
      getSocket(_, done) {
        context
          .connect({ host, port, tls })
          .then((socket) => done(null, { connection: socket as Socket, secured: tls }), done);
      },
    });
    await transport
      .sendMail({
        ...compose(items, context),
        from: { name: "InformationAggregator", address: from },
        to: { name: "", address: to },
        // The same on each retry, so that a mailbox can drop a repeat.
        messageId: `<${context.deliveryId}@${from.split("@")[1]}>`,
        // Keeps out-of-office replies away.
        headers: { "Auto-Submitted": "auto-generated" },
      })
      .catch((error) => Promise.reject(smtpFailure(host, error)));
  },
});
