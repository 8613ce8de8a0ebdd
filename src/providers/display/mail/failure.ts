import { PermanentError } from "information-aggregator/core";
import { quoted } from "../../shared/service";

/** As nodemailer reports it. */
export type SmtpError = Error & { code?: string; command?: string; response?: string; responseCode?: number };

/** Enhanced status codes (RFC 3463) and words that put the fault in the message's size or content. */
const SIZE_OR_CONTENT = [
  /\b5\.(2\.3|3\.4|6\.\d+)\b/,
  /\btoo (big|large|long)\b|\b(message|mail|file) size\b|\bsize limit/i,
  /\b(spam|virus|malware|phishing|infected)\b|\bcontent (was )?(rejected|refused|filter|restriction)/i,
];

/** Many servers wait for the whole message before they object to something else, and may still call it spam. */
const NOT_THE_MESSAGE = [
  // The addresses, the login, and who may send.
  /\b5\.(1\.\d+|7\.(8|9|1[0-4]|2\d))\b/,
  /sender|send ?as|\bfrom\b\W{0,2}(header|address|field|domain)|\b(invalid|header) from\b|recipient|address/i,
  /auth|log ?in|credential|account|verif|relay|permission|\b(spf|dkim|dmarc)\b/i,
  /suspend|disabled|\b(banned|locked)\b|complaint/i,
  // The reputation of the machine that sends.
  /\b(ip|host|domain|rbl|dnsbl)\b|(black|block|deny) ?list|\blisted\b|reputation/i,
  /\b(client|source|your server)\b/i,
  // Limits that pass.
  /\b5\.(2\.2|3\.1|4\.5)\b|quota|\brate\b|daily|hourly|too many|\bfull\b|later|again|tempor/i,
  /mailbox size|storage|\bper (second|minute|hour|day)\b|throttl|gr[ae]y.?list|\b(retry|wait)\b/i,
  // A filter that is out of order.
  /unavailable|timed? ?out/i,
];

/** Whether a reply is known to refuse this one message. Any other may end with time, or with other settings. */
function refusesMessage({ code, command, response = "", responseCode = 0 }: SmtpError): boolean {
  // Replies link to help pages, whose URLs are full of such words.
  const words = response.replace(/https?:\/\/\S+/g, "");
  const says = (patterns: RegExp[]): boolean => patterns.some((pattern) => pattern.test(words));
  const followsMessage = code === "EMESSAGE" && command === "DATA";
  return followsMessage && responseCode >= 500 && says(SIZE_OR_CONTENT) && !says(NOT_THE_MESSAGE);
}

function adviceOn({ code, command, message }: SmtpError): string {
  if (code === "EAUTH") return "refused the login. Check the user name and the password.";
  if (/certificate/i.test(message))
    return "has a certificate that is not trusted. To trust your own authority, set NODE_EXTRA_CA_CERTS.";
  if (code === "ETLS") return "did not start TLS, so nothing was sent. Check the port and the encryption.";
  if (command === "MAIL FROM") return "refused the sender. Check the From address and the login.";
  if (command === "RCPT TO") return "refused the recipient. Check the To address and the login.";
  if (command === "DATA") return "refused the mail. Check the From address, the login and the account's limits.";
  return "did not take the mail. Check the port and the encryption.";
}

/** 4xx passes by itself. 5xx waits for the owner, unless it is about the size or content of this message. */
export function smtpFailure(host: string, error: SmtpError): Error {
  const { code, command, response = "", responseCode = 0 } = error;
  // The engine has already explained a connection that it could not make.
  if (!command && !responseCode && code !== "EAUTH") return error;
  const detail = quoted(response) ?? `(${error.message})`;
  if (responseCode >= 400 && responseCode < 500) return new Error(`${host} cannot take the mail just now. ${detail}`);
  if (refusesMessage(error)) return new PermanentError(`${host} refused the message's size or content. ${detail}`);
  return new Error(`${host} ${adviceOn(error)} ${detail}`);
}
