// Explains SMTP errors to the owner, and decides whether a batch that failed should be retried or set aside.
import { PermanentError } from "information-aggregator/core";
import { quoteService } from "../../shared/http";

/** An error as nodemailer throws it. */
type SmtpError = Error & { code?: string; command?: string; response?: string; responseCode?: number };

/** Enhanced status codes (RFC 3463) and phrases which say that the message's size or content is the problem. */
const SIZE_OR_CONTENT = [
  /\b5\.(2\.3|3\.4|6\.\d+)\b/,
  /\btoo (big|large|long)\b|\b(message|mail|file) size\b|\bsize limit/i,
  /\b(spam|virus|malware|phishing|infected)\b|\bcontent (was )?(rejected|refused|filter|restriction)/i,
];

/**
 * Signs that the problem is something other than the message. They override the list above, because many servers report
 * any problem only after receiving the whole message, and may call the message spam whatever the cause.
 */
const NOT_THE_MESSAGE = [
  // The email addresses, the login, or permission to send.
  /\b5\.(1\.\d+|7\.(8|9|1[0-4]|2\d))\b/,
  /sender|send ?as|\bfrom\b\W{0,2}(header|address|field|domain)|\b(invalid|header) from\b|recipient|address/i,
  /auth|log ?in|credential|account|verif|relay|permission|\b(spf|dkim|dmarc)\b/i,
  /suspend|disabled|\b(banned|locked)\b|complaint/i,
  // The reputation of the sending machine.
  /\b(ip|host|domain|rbl|dnsbl)\b|(black|block|deny) ?list|\blisted\b|reputation/i,
  /\b(client|source|your server)\b/i,
  // Temporary limits.
  /\b5\.(2\.2|3\.1|4\.5)\b|quota|\brate\b|daily|hourly|too many|\bfull\b|later|again|tempor/i,
  /mailbox size|storage|\bper (second|minute|hour|day)\b|throttl|gr[ae]y.?list|\b(retry|wait)\b/i,
  // A spam or virus filter that is not working.
  /unavailable|timed? ?out/i,
];

/**
 * Whether the server clearly rejects this particular message. Any other error may go away with time or new settings.
 */
function isMessageRejected({ code, command, response = "", responseCode = 0 }: SmtpError): boolean {
  // URLs are removed first, because replies link to help pages whose URLs contain many of the words above.
  const reply = response.replace(/https?:\/\/\S+/g, "");
  const matches = (patterns: RegExp[]): boolean => patterns.some((pattern) => pattern.test(reply));
  const isReplyToMessage = code === "EMESSAGE" && command === "DATA";
  return isReplyToMessage && responseCode >= 500 && matches(SIZE_OR_CONTENT) && !matches(NOT_THE_MESSAGE);
}

/** Returns the text that follows the server's host name in the error for the owner, such as "refused the login. …". */
function describeProblem({ code, command, message }: SmtpError): string {
  if (code === "EAUTH") return "refused the login. Check the user name and the password.";
  if (/certificate/i.test(message)) {
    return "has a certificate that is not trusted. To trust your own authority, set NODE_EXTRA_CA_CERTS.";
  }
  if (code === "ETLS") return "did not start TLS, so nothing was sent. Check the port and the encryption.";
  if (command === "MAIL FROM") return "refused the sender. Check the From address and the login.";
  if (command === "RCPT TO") return "refused the recipient. Check the To address and the login.";
  if (command === "DATA") return "refused the mail. Check the From address, the login and the account's limits.";
  return "did not take the mail. Check the port and the encryption.";
}

/**
 * Returns the error to throw for a failed send. The batch is set aside only if the server rejected the message's size
 * or content. Every other failure is retried: a 4xx reply is temporary, and the owner can fix the cause of other 5xx
 * replies.
 */
export function explainSmtpError(host: string, error: SmtpError): Error {
  const { code, command, response = "", responseCode = 0 } = error;
  // An error without any SMTP details comes from `context.connect`, and already has a clear message.
  if (!command && !responseCode && code !== "EAUTH") return error;
  const detail = quoteService(response) ?? `(${error.message})`;
  if (responseCode >= 400 && responseCode < 500) return new Error(`${host} cannot take the mail just now. ${detail}`);
  if (isMessageRejected(error)) return new PermanentError(`${host} refused the message's size or content. ${detail}`);
  return new Error(`${host} ${describeProblem(error)} ${detail}`);
}
