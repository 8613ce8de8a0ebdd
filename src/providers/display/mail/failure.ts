import { PermanentError } from "information-aggregator/core";
import { quoted } from "../../shared/service";

/** As nodemailer reports it. */
export type SmtpError = Error & { code?: string; command?: string; response?: string; responseCode?: number };

/** Some servers wait for the whole message before they object to the sender or to a quota. */
const NOT_THE_MESSAGE = /\b5\.(1\.\d+|2\.2|4\.5)\b|quota|sender|send ?as|verified/i;

function adviceOn({ code, command, message }: SmtpError): string {
  if (code === "EAUTH") return "refused the login. Check the user name and the password.";
  if (/certificate/i.test(message))
    return "has a certificate that is not trusted. To trust your own authority, set NODE_EXTRA_CA_CERTS.";
  if (code === "ETLS") return "did not start TLS, so nothing was sent. Check the port and the encryption.";
  if (command === "MAIL FROM") return "refused the sender. Check the From address and the login.";
  if (command === "RCPT TO") return "refused the recipient. Check the To address and the login.";
  if (command === "DATA") return "refused the message.";
  return "did not take the mail. Check the port and the encryption.";
}

/** 4xx passes by itself. 5xx waits for the owner, unless it is about this very message, which is then set aside. */
export function smtpFailure(host: string, error: SmtpError): Error {
  const { code, command, response = "", responseCode = 0 } = error;
  // The engine has already explained a connection that it could not make.
  if (!command && !responseCode && code !== "EAUTH") return error;
  const detail = quoted(response) ?? `(${error.message})`;
  if (responseCode >= 400 && responseCode < 500) return new Error(`${host} cannot take the mail just now. ${detail}`);
  const message = `${host} ${adviceOn(error)} ${detail}`;
  const isHopeless = responseCode >= 500 && code === "EMESSAGE" && !NOT_THE_MESSAGE.test(response);
  return isHopeless ? new PermanentError(message) : new Error(message);
}
