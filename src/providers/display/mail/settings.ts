import { type FieldHints, secret, z } from "information-aggregator/core";
import { hostSetting, portSetting } from "../../shared/mail-server";

export const USUAL_PORTS = { tls: 465, starttls: 587, none: 25 };

function mailAddress(): z.ZodEmail {
  // The pattern that browsers use, which also takes owner@localhost.
  return z.email({ pattern: z.regexes.html5Email, error: "must be one mail address, such as you@example.com" });
}

export const settings = z.object({
  to: mailAddress().meta({
    title: "To",
    description: "One address. For another reader, add another display.",
    placeholder: "you@example.com",
  } satisfies FieldHints),
  from: mailAddress().meta({
    title: "From",
    description: "An address that the server lets you send from.",
  } satisfies FieldHints),
  host: hostSetting("SMTP server", "smtp.example.com"),
  security: z
    .enum(["starttls", "tls", "none"])
    .default("starttls")
    .meta({
      title: "Encryption",
      description: "With none, the password and the mail can be read on their way.",
      labels: { starttls: "STARTTLS", tls: "TLS", none: "None" },
    } satisfies FieldHints),
  port: portSetting({ description: "Left empty, it is 587 for STARTTLS, 465 for TLS and 25 for none." }),
  username: z
    .string()
    .optional()
    .meta({ title: "User name", description: "Empty for a server that asks for no login." } satisfies FieldHints),
  password: secret()
    .optional()
    .meta({ title: "Password", description: "Many services want an app password here." } satisfies FieldHints),
});
