import { expect, test } from "vitest";
import plugin from "@/providers/display/mail";
import { freePort } from "../../support/site";
import { deliver, failure, item, items, PUBLIC_URL } from "./deliver";
import { startSmtp } from "./stand-ins/smtp";

async function mailFor(batch, more = {}) {
  await using smtp = await startSmtp();
  await deliver(plugin, { config: smtp.config, batch, ...more });
  expect(smtp.mails).toHaveLength(1);
  return smtp.mails[0];
}

test("an item is mailed with its text, as text and as HTML, under its delivery's id", async () => {
  const batch = [item({ title: "Fähre ⛴", author: "Ada", text: "One\n.\nTwo", excerpt: "One . Two" })];
  const mail = await mailFor(batch, { deliveryId: "the-id" });
  expect(mail).toMatchObject({
    subject: "Fähre ⛴",
    messageId: "<the-id@example.org>",
    from: { address: "news@example.org" },
    secure: false,
  });
  expect(mail.text).toContain("Fähre ⛴\nHarbour · Ada\nOne\n.\nTwo\nhttps://example.com/7\n");
  expect(mail.html).toContain("One<br>\n.<br>\nTwo");
  expect(mail.html).toContain(`href="${PUBLIC_URL}/?item=7"`);
});

test("a digest lists its latest 200 items, and counts the rest", async () => {
  const { subject, text, html } = await mailFor(items(203), { digest: true });
  expect(subject).toBe("203 new from Harbour");
  const latest = items(203).slice(3).reverse();
  for (const part of [text, html]) {
    expect(part.match(/Story \d+/g)).toEqual(latest.map(({ title }) => title));
    expect(part).toContain("And 3 more");
  }
});

test("collected text adds no header, recipient or markup", async () => {
  const text = '"><img src=x>\r\nBcc: eve@example.com\r\n\r\nBody';
  const fields = { title: text, excerpt: text, author: text, provider: { name: text }, url: "javascript:alert(1)" };
  for (const count of [1, 2]) {
    const mail = await mailFor(items(count, fields));
    expect(mail.recipients).toEqual(["ada@example.com"]);
    expect(mail.bcc).toBeUndefined();
    expect(mail.subject).toContain('"><img src=x> Bcc: eve@example.com Body');
    expect(mail.html).not.toMatch(/<img|javascript:/);
  }
});

test.each([
  { to: "ada@example.com\r\nBcc: eve@example.com" },
  { from: "a@example.com, b@example.com" },
  // Only one recipient is allowed, so that a server cannot accept the mail for some and drop it for others.
  { to: "a@example.com, b@example.com" },
  { to: "a@example.com;b@example.com" },
  { host: "smtp.example.com:587" },
])("the setting %j is refused", (change) => {
  const config = { to: "ada@localhost", from: "news@example.org", host: "smtp.example.com" };
  expect([config, { ...config, ...change }].map((one) => plugin.config.safeParse(one).success)).toEqual([true, false]);
});

test("an IPv6 address loses its brackets, which no certificate has", () => {
  const config = { to: "ada@localhost", from: "news@example.org", host: "[2001:db8::25]" };
  expect(plugin.config.parse(config).host).toBe("2001:db8::25");
});

test.each([
  ["does not offer STARTTLS", { security: "starttls", disabledCommands: ["STARTTLS"] }, "did not start TLS"],
  ["cannot prove its name at STARTTLS", { security: "starttls" }, "certificate"],
  ["cannot prove its name at once", { security: "tls" }, "certificate"],
])("a server that %s never sees the login", async (_, options, words) => {
  await using smtp = await startSmtp(options);
  await expect(deliver(plugin, { config: smtp.config })).rejects.toMatchObject({
    name: expect.not.stringContaining("Permanent"),
    message: expect.stringContaining(words),
  });
  expect(smtp.logins).toEqual([]);
});

test("with a wrong password or port the batch is kept for a retry", async () => {
  await using smtp = await startSmtp();
  const send = (change) => deliver(plugin, { config: { ...smtp.config, ...change } });
  await expect(send({ password: "wrong" })).rejects.toMatchObject(failure("Error", "refused the login"));
  await expect(send({ port: await freePort() })).rejects.toThrow("refused the connection");
});

test.each([
  [{ to: "450 4.2.0 Greylisted" }, failure("Error", "just now")],
  [{ data: "451 4.3.0 Try again" }, failure("Error", "just now")],
  [{ from: "553 5.7.1 Not yours" }, failure("Error", "Check the From address")],
  [{ to: "550 5.1.1 No such user" }, failure("Error", "Check the To address")],
  [{ data: "550 5.4.5 Daily sending limit exceeded" }, failure("Error", "Daily sending limit")],
  [{ data: "554 5.7.1 This looks like spam" }, failure("PermanentError", "like spam")],
  [{ data: "552 5.3.4 Message too big" }, failure("PermanentError", "too big")],
])("the reply %j causes the right kind of error", async (refusal, expected) => {
  await using smtp = await startSmtp();
  Object.assign(smtp.refusals, refusal);
  await expect(deliver(plugin, { config: smtp.config })).rejects.toMatchObject(expected);
});

async function failureAfterMessage(reply) {
  await using smtp = await startSmtp();
  smtp.refusals.data = reply;
  return await deliver(plugin, { config: smtp.config }).catch((error) => error);
}

test.each([
  "550 5.7.60 Client may not send on behalf of this mailbox",
  "553 5.7.1 Header From is not owned by the user",
  "530 5.7.0 Authentication required",
  "550 5.7.26 Unauthenticated mail is treated as spam under the DMARC policy",
  "554 5.7.1 Your IP is a known source of spam",
  "550 5.6.0 Invalid From header",
  "550 5.7.1 Rejected by local policy",
  "554 Transaction failed",
  "554 5.3.0 Spam filter unavailable, please try later",
  "552 5.2.2 Message size would exceed the quota",
  "550 5.7.1 Blocked. See https://mail.example/help/spam",
  "550 5.7.1 This user has been suspended for spam",
  "554 5.7.1 Outgoing mail is disabled because of spam complaints",
  "550 5.7.1 You are banned from sending spam",
  "554 5.7.1 Client blocked as a source of spam",
  "554 5.7.1 Your server is a known source of spam",
  "550 Greylisted by the spam filter",
  "554 Spam protection: wait 5 minutes and retry",
  "550 Spam protection: at most 100 messages per hour",
  "554 5.7.0 The virus scanner is unavailable",
  "554 Virus scan timed out",
  "552 Mailbox size limit exceeded",
  "552 Storage size limit reached",
])("after the message, the reply %j keeps the batch for a retry", async (reply) => {
  expect(await failureAfterMessage(reply)).toMatchObject(failure("Error", reply));
});

test.each([
  "552 Message size exceeds fixed maximum message size",
  "552 5.2.3 Your message exceeded the size limits. See https://mail.example/help/account",
  "550 Line too long",
  "554 5.6.0 Malformed MIME",
  "554 5.7.0 Virus found",
  "550 Message content rejected",
  "552 5.3.4 Message too big for this server",
  "552 5.2.3 Message too large for this mailbox",
  "550 High probability of spam",
])("after the message, the reply %j sets the batch aside", async (reply) => {
  expect(await failureAfterMessage(reply)).toMatchObject(failure("PermanentError", reply));
});

test.each(["from", "to"])("no reply to the %s address sets the batch aside", async (step) => {
  await using smtp = await startSmtp();
  smtp.refusals[step] = "550 5.7.1 Spam";
  await expect(deliver(plugin, { config: smtp.config })).rejects.toMatchObject(failure("Error", "Spam"));
});
