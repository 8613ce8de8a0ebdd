/** Builds a raw message. Each character of a header or of `body` becomes one byte. A null header is left out. */
export function message(subject, { body = "Hello", ...headers } = {}) {
  const all = {
    From: "Ada Lovelace <ada@example.com>",
    To: "owner@example.com",
    Subject: subject,
    Date: new Date().toUTCString(),
    "Message-ID": `<${crypto.randomUUID()}@example.com>`,
    "MIME-Version": "1.0",
    ...headers,
  };
  return Buffer.from(part(all, body), "latin1");
}

export function part(headers, body) {
  const lines = Object.entries(headers).flatMap(([name, value]) => (value === null ? [] : `${name}: ${value}\r\n`));
  return `${lines.join("")}\r\n${body}`;
}

export function multipart(kind, parts) {
  const boundary = crypto.randomUUID();
  return {
    "Content-Type": `multipart/${kind}; boundary="${boundary}"`,
    body: `${parts.map((one) => `--${boundary}\r\n${one}\r\n`).join("")}--${boundary}--\r\n`,
  };
}

export function base64(bytes) {
  return Buffer.from(bytes).toString("base64").replace(/.{76}/g, "$&\r\n");
}
