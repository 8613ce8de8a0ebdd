import { readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, test, vi } from "vitest";
import { startApp } from "../../support/app";
import { PASSWORD, skipsDovecot, startDovecot } from "../../support/dovecot";
import { installRecorder } from "../../support/recorder";
import { until } from "../../support/until";
import { base64, message, multipart, part } from "./messages";
import { startRelay } from "./relay";

const CORPUS = process.env.MAIL_CORPUS;
/**
 * A timeout for tests of unreadable messages. The item "Unreadable message" is stored after half a minute of retries,
 * and the next retry comes half a minute after that.
 */
const PATIENT = { timeout: 80_000 };
const daysAgo = (days) => new Date(Date.now() - days * 86_400_000);

describe.skipIf(skipsDovecot)("the mail provider", () => {
  let app, dovecot, recorder;

  beforeAll(async () => {
    dovecot = await startDovecot();
    vi.stubEnv("NODE_EXTRA_CA_CERTS", dovecot.certificateFile);
    app = await startApp();
    recorder = await installRecorder(app, { manifest: "alerts: true," });
    await app.api("POST", "/mappings", { displayId: (await app.addDisplay("recorder")).id });
  });

  afterAll(async () => {
    await app?.close();
    await recorder?.[Symbol.asyncDispose]();
    await dovecot?.close();
    vi.unstubAllEnvs();
  });

  async function watch({ username }, changes = {}) {
    const config = {
      host: "127.0.0.1",
      port: dovecot.port,
      security: "none",
      username,
      password: PASSWORD,
      ...changes,
    };
    const provider = await app.addProvider("mail", config);
    const patch = (body) => app.api("PATCH", `/providers/${provider.id}`, body);
    const run = (what, matches) => until(what, async () => (await app.runs(provider)).find(matches));
    return {
      run,
      change: (more) => patch({ config: { ...config, ...more } }),
      items: () => app.items(provider),
      titles: async () => (await app.titles({ provider: provider.id })).sort(),
      settled: () => run("the scan", ({ status, message }) => status === "running" && /new mail/.test(message)),
      error: async () => (await run("a failure", ({ error }) => error)).error,
      async log() {
        const logs = await Promise.all((await app.runs(provider)).map(({ id }) => app.list(`/runs/${id}/log`)));
        return logs
          .flat()
          .map((line) => line.message)
          .join("\n");
      },
      /** Returns the errors and logs of all runs. */
      async complaints() {
        return [...(await app.runs(provider)).map(({ error }) => error), await this.log()].join("\n");
      },
      alerts: () =>
        recorder.calls
          .flatMap(({ items }) => items)
          .filter(({ providerId }) => providerId === provider.id)
          .map(({ title }) => title),
      async pause() {
        await patch({ paused: true });
        await until("the pause", async () => (await app.runs(provider)).every(({ finishedAt }) => finishedAt));
      },
      resume: () => patch({ paused: false }),
      [Symbol.asyncDispose]: () => patch({ paused: true }),
    };
  }

  async function itemsOf(sources) {
    const account = dovecot.account();
    for (const source of sources) account.inbox.deliver(source);
    await using mail = await watch(account);
    await mail.settled();
    return (await mail.items()).sort((a, b) => a.id - b.id);
  }

  describe.concurrent("watching", () => {
    test("old mail is backfill, new mail alerts at once, and the mailbox stays as it was", async ({ expect }) => {
      const account = dovecot.account();
      account.inbox.deliver(message("Old", { Date: "Tue, 3 Mar 2020 10:00:00 +0100", "Message-ID": "<1@x>" }));
      account.inbox.deliver(message("Recent"));
      using relay = await startRelay(dovecot.port);
      await using mail = await watch(account, { port: relay.port });
      await until("IDLE", () => relay.sent(/ IDLE/).length);
      account.inbox.deliver(message("New"));

      await expect.poll(mail.alerts).toEqual(["New"]);
      expect((await mail.items()).at(-1)).toMatchObject({
        title: "Old",
        text: "Hello",
        author: "Ada Lovelace",
        originator: "ada@example.com",
        source: "INBOX",
        publishedAt: "2020-03-03T09:00:00.000Z",
        data: { messageId: "<1@x>", to: ["owner@example.com"] },
      });
      expect(account.inbox.files()).toEqual(Array(3).fill(expect.stringMatching(/^new\/\d+\.test$/)));
      expect(relay.sent(/ (SELECT|STORE|EXPUNGE|CLOSE)\b|BODY\[/)).toEqual([]);
    });

    test.for([
      ["the owner chooses it", { watch: "poll" }, []],
      ["the server has no IDLE", {}, ["IDLE"]],
    ])("it polls when %s", async ([, config, hide], { expect }) => {
      const account = dovecot.account();
      using relay = await startRelay(dovecot.port, { hide });
      await using mail = await watch(account, { port: relay.port, pollSeconds: 1, ...config });
      await mail.settled();
      account.inbox.deliver(message("Polled"));
      await expect.poll(mail.alerts).toEqual(["Polled"]);
      expect(relay.sent(/ IDLE/)).toEqual([]);
    });

    test.for(["drop", "silence"])("no mail is lost after a connection fault: %s", async (fault, { expect }) => {
      const account = dovecot.account();
      using relay = await startRelay(dovecot.port);
      await using mail = await watch(account, { port: relay.port, silenceSeconds: fault === "drop" ? 60 : 2 });
      await until("IDLE", () => relay.sent(/ IDLE/).length);
      relay[fault]();
      account.inbox.deliver(message("Meanwhile"));
      await expect.poll(mail.alerts).toEqual(["Meanwhile"]);
    });

    test("after a changed UIDVALIDITY nothing repeats, and only what is really new alerts", async ({ expect }) => {
      const account = dovecot.account();
      const folder = account.addFolder("News");
      const kept = [message("With an id"), message("Without", { "Message-ID": null })];
      for (const source of [message("Deleted"), message("Deleted too"), ...kept]) folder.deliver(source);
      await using mail = await watch(account, { folder: "News" });
      await mail.settled();
      await mail.pause();

      folder.replace();
      folder.deliver(message("Restored", { Date: daysAgo(2).toUTCString() }));
      for (const source of kept) folder.deliver(Buffer.concat([Buffer.from("X-Moved: yes\r\n"), source]));
      const soon = new Date(Date.now() + 2000);
      folder.deliver(message("Really new", { Date: soon.toUTCString() }), { arrived: soon });
      await mail.resume();
      await expect.poll(mail.alerts).toEqual(["Really new"]);
      expect(await mail.titles()).toEqual([
        "Deleted",
        "Deleted too",
        "Really new",
        "Restored",
        "With an id",
        "Without",
      ]);
    });

    test("a large first scan shows progress, and resumes where it stopped", async ({ expect }) => {
      const account = dovecot.account();
      for (let number = 1; number <= 250; number++) account.inbox.deliver(message(`Number ${number}`));
      using relay = await startRelay(dovecot.port, { intercept: (command) => / FETCH 101\b/.test(command) });
      await using mail = await watch(account, { port: relay.port });
      const run = await mail.run("progress", ({ percent }) => percent === 40);
      expect(run.message).toBe("Read 100 of 250 messages");
      await mail.pause();

      Object.assign(relay, { intercept: undefined, commands: [] });
      account.inbox.deliver(message("During the pause"));
      await mail.resume();
      await expect.poll(mail.alerts).toEqual(["During the pause"]);
      expect(await mail.titles()).toHaveLength(251);
      expect(relay.sent(/ FETCH /)[0]).toMatch(/FETCH 101\b/);
    });

    test("the first scan covers only the configured days, and follows changed settings", async ({ expect }) => {
      const account = dovecot.account();
      for (const days of [30, 2]) account.inbox.deliver(message(`${days} days`), { arrived: daysAgo(days) });
      account.addFolder("Other").deliver(message("Elsewhere"));
      await using mail = await watch(account, { days: 7 });
      await mail.settled();
      expect(await mail.titles()).toEqual(["2 days"]);
      await mail.change({ days: 60 });
      await expect.poll(mail.titles).toEqual(["2 days", "30 days"]);
      await mail.change({ folder: "Other" });
      await expect.poll(mail.titles).toContain("Elsewhere");
      expect(mail.alerts()).toEqual([]);
    });

    test("with no days to look back, only new mail is taken", async ({ expect }) => {
      const account = dovecot.account();
      account.inbox.deliver(message("Before"));
      await using mail = await watch(account, { days: 0 });
      await mail.settled();
      account.inbox.deliver(message("After"));
      await expect.poll(mail.titles).toEqual(["After"]);
    });

    test.for(["tls", "starttls"])("it reads over %s", async (security, { expect }) => {
      const account = dovecot.account();
      account.inbox.deliver(message("Secret"));
      await using mail = await watch(account, { security, port: security === "tls" ? dovecot.tlsPort : dovecot.port });
      await expect.poll(mail.titles).toEqual(["Secret"]);
    });
  });

  describe.concurrent("failing", () => {
    test("a wrong password is reported as such", async ({ expect }) => {
      await using mail = await watch(dovecot.account(), { password: "not-this-one" });
      expect(await mail.error()).toMatch(/refused the login of user\d+\. Check the user name and the password/);
    });

    test("the error for a missing folder lists the folders that exist", async ({ expect }) => {
      const account = dovecot.account();
      account.addFolder("Receipts");
      await using mail = await watch(account, { folder: "Reciepts" });
      expect(await mail.error()).toBe('127.0.0.1 has no folder "Reciepts". Choose one of "INBOX", "Receipts".');
    });

    test("the password is not sent when STARTTLS is not offered", async ({ expect }) => {
      using relay = await startRelay(dovecot.port, { hide: ["STARTTLS"] });
      await using mail = await watch(dovecot.account(), { port: relay.port, security: "starttls" });
      expect(await mail.error()).toMatch(/did not start TLS/);
      expect(relay.sent(/LOGIN|AUTHENTICATE/)).toEqual([]);
    });

    test("a certificate for another name is refused after STARTTLS", async ({ expect }) => {
      await using mail = await watch(dovecot.account(), { host: "localhost", security: "starttls" });
      expect(await mail.error()).toMatch(/certificate that is not trusted/);
    });

    test("a message that the server cannot open blocks no other", async ({ expect }) => {
      const account = dovecot.account();
      account.inbox.deliver(message("First"));
      account.inbox.deliver(message("Damaged"), { mode: 0 });
      account.inbox.deliver(message("Last"));
      await using mail = await watch(account);
      await expect.poll(mail.titles).toEqual(["First", "Last"]);
      await expect.poll(mail.titles, PATIENT).toEqual(["First", "Last", "Unreadable message"]);
      await mail.settled();
    });

    test("messages that stay unreadable get placeholders, and still arrive once they can be read", async ({
      expect,
    }) => {
      const account = dovecot.account();
      account.inbox.deliver(message("Before"));
      const refuseText = (command, socket) =>
        / FETCH \S*3.*PEEK\[1\]/.test(command) &&
        socket.write(`${command.split(" ")[0]} NO [UNAVAILABLE] Damaged part\r\n`);
      using relay = await startRelay(dovecot.port, { intercept: refuseText });
      await using mail = await watch(account, { port: relay.port });
      await mail.settled();
      const locked = account.inbox.deliver(message("Locked"), { mode: 0 });
      account.inbox.deliver(message("No text"));
      await expect.poll(() => mail.alerts().sort(), PATIENT).toEqual(["No text", "Unreadable message"]);
      expect((await mail.items()).find(({ title }) => title === "No text")).toMatchObject({
        text: expect.stringMatching(/could not be read.*Damaged part/),
        data: { unreadable: true },
      });

      locked.repair();
      relay.intercept = undefined;
      await expect.poll(mail.titles, PATIENT).toEqual(["Before", "Delayed message", "Locked", "No text"]);
      await expect.poll(async () => (await mail.items()).filter(({ data }) => data?.unreadable)).toEqual([]);
      await expect.poll(mail.alerts).toContain("Locked");
    }, 180_000);

    test("a placeholder is replaced by its message when the folder is rebuilt", async ({ expect }) => {
      const account = dovecot.account();
      const folder = account.addFolder("News");
      const sources = [message("Whole"), message("Damaged")];
      for (const source of sources) folder.deliver(source);
      const refuseText = (command, socket) =>
        / FETCH \S*2 .*PEEK\[1\]/.test(command) && socket.write(`${command.split(" ")[0]} NO Broken index\r\n`);
      using relay = await startRelay(dovecot.port, { intercept: refuseText });
      await using mail = await watch(account, { folder: "News", port: relay.port });
      await expect.poll(mail.titles, PATIENT).toEqual(["Damaged", "Whole"]);
      await mail.pause();

      relay.intercept = undefined;
      folder.replace();
      for (const source of sources) folder.deliver(source);
      await mail.resume();
      await mail.settled();
      expect((await mail.items()).map(({ text }) => text)).toEqual(["Hello", "Hello"]);
    }, 180_000);

    test("a busy server is retried, and no message is abandoned", async ({ expect }) => {
      const account = dovecot.account();
      account.inbox.deliver(message("Patience"));
      const intercept = (command, socket) =>
        / FETCH /.test(command) && socket.write(`${command.split(" ")[0]} NO [UNAVAILABLE] Back soon\r\n`);
      using relay = await startRelay(dovecot.port, { intercept });
      await using mail = await watch(account, { port: relay.port });
      expect(await mail.error()).toMatch(/Back soon/);
      relay.intercept = undefined;
      await expect.poll(mail.titles).toEqual(["Patience"]);
    });
  });

  describe.concurrent("temporary failures", () => {
    const HEADERS = / UID FETCH .*HEADER/;
    const TEXT = / UID FETCH .*PEEK\[1\]/;
    const SEARCH = / UID SEARCH /;

    /** Responds in the server's place to the commands that match `pattern`, with `data` followed by `outcome`. */
    const answer =
      (pattern, outcome, data = "") =>
      (command, socket) =>
        pattern.test(command) && socket.write(`${data}${command.split(" ")[0]} ${outcome}\r\n`);

    test.for([
      ["headers are refused", answer(HEADERS, "NO [SERVERBUG] Index is locked"), /Index is locked/],
      ["texts are refused", answer(TEXT, "NO Backend is down"), /Backend is down/],
      ["texts are called bad", answer(TEXT, "BAD Internal error"), /Internal error/],
      ["texts are over a limit", answer(TEXT, "NO [LIMIT] Bandwidth used up"), /Bandwidth used up/],
      [
        "the server hangs up over texts",
        (command, socket) => TEXT.test(command) && Boolean(socket.end("* BYE Restarting\r\n")),
        /would not return|was lost/,
      ],
      ["headers are left out", answer(HEADERS, "OK Done"), /left it out/],
      ["texts are left out", answer(TEXT, "OK Done"), /left it out/],
      ["only flags come", answer(HEADERS, "OK Done", "* 2 FETCH (UID 2 FLAGS ())\r\n"), /left it out/],
      ["a text is NIL", answer(TEXT, "OK Done", "* 2 FETCH (UID 2 BODY[1]<0> NIL)\r\n"), /left it out/],
      ["a text is empty", answer(TEXT, "OK Done", '* 2 FETCH (UID 2 BODY[1]<0> "")\r\n'), /left it out/],
      [
        "messages are wrongly said to be gone",
        answer(HEADERS, "NO Some of the requested messages no longer exist."),
        /no longer exist/,
      ],
      [
        "one message of several is left out",
        (command) => HEADERS.test(command) && command.replace(/(?<=FETCH [\d,]*)\b3\b/, "99"),
        /UID 3 could not be read/,
      ],
      ["a search is refused", answer(SEARCH, "NO Search is down"), /Search is down/],
      ["a search returns nothing", answer(SEARCH, "OK Done"), /would not list the messages/],
      ["a search leaves one out", answer(SEARCH, "OK Done", "* SEARCH 1 2 4\r\n"), /listed 3 of 4/],
      ["the folder opens with no data", answer(/ EXAMINE /, "OK Done"), /did not include the number of messages/],
    ])("when %s for a while, the cause is shown and all mail arrives", async ([, intercept, cause], { expect }) => {
      const account = dovecot.account();
      account.inbox.deliver(message("Before"));
      using relay = await startRelay(dovecot.port);
      await using mail = await watch(account, { port: relay.port });
      await mail.settled();
      await mail.pause();

      for (const subject of ["A", "B", "C"]) account.inbox.deliver(message(subject));
      relay.intercept = intercept;
      await mail.resume();
      await expect.poll(() => mail.complaints()).toMatch(cause);
      relay.intercept = undefined;
      await expect.poll(() => mail.alerts().sort()).toEqual(["A", "B", "C"]);
      expect((await mail.items()).map(({ text }) => text)).toEqual(Array(4).fill("Hello"));
    });

    test.for([
      ["every search", SEARCH, {}],
      ["the search by date", / UID SEARCH .*(SINCE|YOUNGER)/, { days: 7 }],
      ["every fetch", / UID FETCH /, {}],
    ])("a first scan loses nothing when %s returns nothing for a while", async ([, pattern, config], { expect }) => {
      const account = dovecot.account();
      for (let number = 1; number <= 120; number++) account.inbox.deliver(message(`Number ${number}`));
      using relay = await startRelay(dovecot.port, { intercept: answer(pattern, "OK Done") });
      await using mail = await watch(account, { port: relay.port, ...config });
      expect(await mail.error()).toMatch(/It will be asked again/);
      relay.intercept = undefined;
      await expect.poll(mail.titles).toHaveLength(120);
      expect(mail.alerts()).toEqual([]);
    });

    test("a message that waits for a retry is still retried after the provider was paused", async ({ expect }) => {
      const account = dovecot.account();
      const locked = account.inbox.deliver(message("Locked"), { mode: 0 });
      account.inbox.deliver(message("Open"));
      await using mail = await watch(account);
      await mail.run("the retry", (run) => run.message === "Trying again to read 1 message");
      await mail.pause();
      locked.repair();
      await mail.resume();
      await expect.poll(mail.titles).toEqual(["Locked", "Open"]);
    });

    test("a message that is deleted before it could be read is not waited for", async ({ expect }) => {
      const account = dovecot.account();
      const locked = account.inbox.deliver(message("Locked"), { mode: 0 });
      account.inbox.deliver(message("Open"));
      await using mail = await watch(account);
      await mail.run("the retry", (run) => /Trying again/.test(run.message));
      locked.remove();
      await mail.settled();
      await expect.poll(mail.log).toMatch(/UID 1 left the folder/);
      expect(await mail.titles()).toEqual(["Open"]);
    });

    test("a refused IDLE is logged with its cause", async ({ expect }) => {
      using relay = await startRelay(dovecot.port, { intercept: answer(/ IDLE/, "NO Too busy to idle") });
      await using mail = await watch(dovecot.account(), { port: relay.port });
      await expect.poll(mail.log).toMatch(/IDLE.*Too busy to idle/);
    });
  });

  describe("decoding", () => {
    const typed = (type, body) => part({ "Content-Type": type }, body);

    test("charsets, encodings and structures are read as their senders meant them", async ({ expect }) => {
      const cases = [
        [message("=?windows-1252?Q?=93Caf=E9=94_for_5_=80?="), { title: "“Café” for 5 €" }],
        [
          message("\xf0\xd2\xc9\xd7\xc5\xd4", { "Content-Type": "text/plain; charset=koi8-r", body: "\xcd\xc9\xd2" }),
          { title: "Привет", text: "мир" },
        ],
        [
          message("Mislabelled", {
            "Content-Type": "text/plain; charset=us-ascii",
            "Content-Transfer-Encoding": "Quoted-Printable",
            body: "Gr=C3=BC=\r\n=C3=9Fe",
          }),
          { text: "Grüße" },
        ],
        [message("Padded", { "Content-Transfer-Encoding": "BASE64", body: "YQ==\r\nYg==\r\n" }), { text: "ab" }],
        [
          message("Flowed", { "Content-Type": "text/plain; format=flowed", body: "> a \r\n> b\r\nc \r\nd" }),
          { text: "> a b\nc d" },
        ],
        [
          message("Both", multipart("alternative", [typed("text/plain", "Plain"), typed("text/html", "<p>Rich</p>")])),
          { text: "Plain", html: "<p>Rich</p>" },
        ],
        [
          message("Footer", multipart("mixed", [typed("text/html", "<p>Post</p>"), typed("text/plain", "a < b")])),
          { html: "<p>Post</p>\n<pre>a &lt; b</pre>" },
        ],
        [
          message(null, { From: "cron@example.com", Date: "soon", body: "" }),
          { title: "(no subject)", author: "cron@example.com", publishedAt: expect.any(String) },
        ],
      ];
      expect(await itemsOf(cases.map(([source]) => source))).toMatchObject(cases.map(([, item]) => item));
    });

    test("a copy is stored once, and different messages are never merged", async ({ expect }) => {
      const copied = message("Copied");
      const reused = ["A", "B"].map((subject) => message(subject, { "Message-ID": "<same@x>" }));
      const bare = ["91%", "92%"].map((body) => message("Disk", { "Message-ID": null, Date: null, body }));
      const items = await itemsOf([copied, copied, ...reused, ...bare]);
      expect(items.map(({ title }) => title)).toEqual(["Copied", "A", "B", "Disk", "Disk"]);
    });

    test("undated alarms that share a Message-ID are distinguished by their text", async ({ expect }) => {
      const alarm = (body) => message("Camera", { "Message-ID": "<camera@x>", Date: null, body });
      expect(await itemsOf([alarm("Front door"), alarm("Garden")])).toMatchObject([
        { text: "Front door" },
        { text: "Garden" },
      ]);
    });

    test("recipients beyond those listed are counted", async ({ expect }) => {
      const To = Array.from({ length: 53 }, (_, number) => `member${number}@example.com`).join(",\r\n ");
      const [{ data }] = await itemsOf([message("Minutes", { To })]);
      expect([data.to.length, data.unlisted]).toEqual([50, { to: 3, cc: 0, attachments: 0 }]);
    });

    test("attachments are listed without being fetched, and a huge text is cut", async ({ expect }) => {
      const attachment = part(
        {
          "Content-Type": "application/pdf",
          "Content-Disposition": "attachment; filename*=utf-8''r%C3%A9sum%C3%A9.pdf",
          "Content-Transfer-Encoding": "base64",
        },
        base64(Buffer.alloc(57)).repeat(350_000),
      );
      const [attached, long] = await itemsOf([
        message("Attached", multipart("mixed", [attachment, typed("text/plain", "See above")])),
        message("Long", { body: "All work and no play.\r\n".repeat(300_000) }),
      ]);
      expect(attached.text).toBe("See above");
      expect(attached.data.attachments).toEqual([{ name: "résumé.pdf", type: "application/pdf", size: 57 * 350_000 }]);
      expect(long.data.truncated).toBe(true);
      expect(long.text.length).toBeGreaterThan(400_000);
      expect(long.text.length).toBeLessThan(600_000);
    });

    test.skipIf(!CORPUS)(
      "every message of the corpus in MAIL_CORPUS is read as its expected.json says",
      async ({ expect }) => {
        const expected = JSON.parse(readFileSync(join(CORPUS, "expected.json"), "utf8"));
        const items = await itemsOf(Object.keys(expected).map((file) => readFileSync(join(CORPUS, file))));
        expect(items).toMatchObject(Object.values(expected));
        expect(items.filter(({ data }) => data.unreadable)).toEqual([]);
        expect(JSON.stringify(items)).not.toContain("\ufffd");
      },
    );
  });
});
