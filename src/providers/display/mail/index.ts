// Sends items by email, through the owner's SMTP server.
import type { Socket } from "node:net";
import { defineDisplay, type FieldHints, secret, z } from "information-aggregator/core";
import { createTransport } from "nodemailer";
import { hostSetting, portSetting } from "../../shared/common-settings";
import { composeMail } from "./compose";
import { explainSmtpError } from "./errors";

const DEFAULT_PORTS = { tls: 465, starttls: 587, none: 25 };

function emailSetting(): z.ZodEmail {
  // This is the pattern that browsers use. Unlike Zod's default, it accepts addresses such as owner@localhost.
  return z.email({ pattern: z.regexes.html5Email, error: "must be one mail address, such as you@example.com" });
}

const settings = z.object({
  to: emailSetting().meta({
    title: "To",
    description: "Enter one address. To send to someone else too, add another display.",
    placeholder: "you@example.com",
  } satisfies FieldHints),
  from: emailSetting().meta({
    title: "From",
    description: "An address that the server lets you send from.",
  } satisfies FieldHints),
  host: hostSetting("SMTP server", "smtp.example.com"),
  security: z
    .enum(["starttls", "tls", "none"])
    .default("starttls")
    .meta({
      title: "Encryption",
      description: "Without encryption, others on the network can read the password and the mail.",
      labels: { starttls: "STARTTLS", tls: "TLS", none: "None" },
    } satisfies FieldHints),
  port: portSetting({ description: "If empty, it is 587 for STARTTLS, 465 for TLS and 25 without encryption." }),
  username: z
    .string()
    .optional()
    .meta({ title: "User name", description: "Leave it empty if the server needs no login." } satisfies FieldHints),
  password: secret()
    .optional()
    .meta({ title: "Password", description: "Many services require an app password here." } satisfies FieldHints),
});

export default defineDisplay({
  id: "smtp",
  name: "Mail",
  version: "1.0.0",
  description: "Mails new items to you over SMTP, as they come or as a digest.",
  alerts: true,
  summarises: true,
  config: settings,
  async onItems(items, context) {
    const { to, from, host, security, port = DEFAULT_PORTS[security], username, password } = context.config;
    const tls = security === "tls";
    const transport = createTransport({
      host,
      port,
      secure: tls,
      requireTLS: security === "starttls",
      ignoreTLS: security === "none",
      auth: username ? { user: username, pass: password } : undefined,
      // Connect through the context, so that the app's policy on which addresses plugins may contact applies.
      getSocket(_, done) {
        context
          .connect({ host, port, tls })
          .then((socket) => done(null, { connection: socket as Socket, secured: tls }), done);
      },
    });
    await transport
      .sendMail({
        ...composeMail(items, context),
        from: { name: "InformationAggregator", address: from },
        to: { name: "", address: to },
        // A retry has the same id, so that the recipient's mailbox can drop the duplicate.
        messageId: `<${context.deliveryId}@${from.split("@")[1]}>`,
        // This header stops out-of-office replies.
        headers: { "Auto-Submitted": "auto-generated" },
      })
      .catch((error) => Promise.reject(explainSmtpError(host, error)));
  },
});
