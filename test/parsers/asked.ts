// The parsers for values in API requests and in settings.
import assert from "node:assert/strict";
import { isIP } from "node:net";
import { itemIds, label, stream, time } from "@/server/api/greader/ids";
import { itemOf, NtfyError, readJsonMessage, readPlainMessage } from "@/server/api/ntfy/message";
import * as frames from "@/server/engine/live/frames";
import { nextRun, scheduleProblem } from "@/server/engine/schedule/next-run";
import { clientAddress } from "@/server/host/connection";
import { validateItem } from "@/server/intake/validate";
import { AppError } from "@/server/model/errors";
import { blockedReason, isAllowEntry } from "@/server/net/policy";
import { highlight, snippet } from "@/server/query/highlight";
import { parseQuery } from "@/server/query/parse";
import { QueryError, soughtPhrases } from "@/server/query/syntax";
import { readCursor } from "@/server/store/paging";
import { JSON_PIECES, type Parser, spaced } from "./parser";

const NOW = new Date("2026-01-01");
const PHRASES = soughtPhrases(parseQuery('ferry "cafe au" 東京 la*'));
const ADDRESS_PIECES = spaced("0 1 255 0x . : :: / [ ] % * , ffff");

const ntfy = {
  refuses: (error) => error instanceof NtfyError,
  check: (item) => assert.equal(validateItem(item).errors, undefined),
};

export const ASKED: Record<string, Parser> = {
  "a query": {
    samples: [`§(ferry§ OR "the bus§"*) -tag:late after:2026-01-31§ data.price>=1.5§ provider:2 is:unread`],
    pieces: [...spaced(`( ) " - * a 0 . : > title: data.`), " OR "],
    read: parseQuery,
    refuses: (error) => error instanceof QueryError,
    check: (query, text) => assert.equal(query === undefined, !text.trim()),
  },
  "a text, for the places of a query's words": {
    samples: ["§The Ferry§ is late: café au§ lait in 東京§"],
    pieces: spaced("ferry a \u0301 \u200b 東 ㎞ 🙂 ½"),
    read: (text) => [highlight(text, PHRASES), snippet(text, PHRASES) ?? []].flat(),
    check(marked) {
      for (const { text, ranges } of marked)
        assert([-1, ...ranges.flat(), text.length + 1].every((at, index, all) => !index || at > all[index - 1]));
    },
  },
  "a schedule": {
    samples: ["§15§m", "§0§ 7 §* §* 1-5§", "30 2 §29 2§ *§", "0 0 H§ 2 *§"],
    pieces: spaced("0 1 3 9 * / - , L # H ? w MON FEB"),
    // A schedule that is accepted here must never fail later in the scheduler.
    read: (schedule) =>
      scheduleProblem(schedule) ? [] : [1, 2, 3].map((id) => nextRun({ id, schedule, timezone: "UTC" }, NOW)),
    check: (runs) => assert(runs.every((run) => run > NOW)),
  },
  "a list's cursor": {
    samples: ["§1767259800000§_§12§"],
    pieces: spaced("0 9 _ - . e"),
    read: (text) => readCursor(text, 2),
    refuses: (error) => error instanceof AppError,
    check: (key, text) => assert(text ? key.length === 2 && key.every(Number.isSafeInteger) : !key),
  },
  "a stream's cursor": {
    samples: ["§epoch.§12§.3§"],
    pieces: spaced("0 9 . - e"),
    read: (text) => frames.parseStreamCursor("epoch", text),
    check: (cursor) =>
      cursor && assert.deepEqual(frames.parseStreamCursor("epoch", frames.formatStreamCursor("epoch", cursor)), cursor),
  },
  "ntfy's headers": {
    ...ntfy,
    samples: ["Backup§\n=?UTF-8?B?8J+Zgg==?=§\n§high\nok,disk§\nhttps://news.example/a.png§\n**Done**§"],
    pieces: [...spaced("=? ?= =?a?q? =?utf-8?q?=FF?= , \\n \xff * _ [ ]( ` > %"), "\n"],
    read(text) {
      const values = text.split("\n").map((line) => line.replace(/[^ -~\x80-\xff]/g, ""));
      const names = ["title", "filename", "priority", "tags", "attach", "message"];
      const headers = [["markdown", "yes"], ...names.map((name, index) => [name, values[index] ?? ""])];
      const request = new Request("http://app.test/ntfy/topic", { headers });
      return itemOf("id", readPlainMessage(request, { topic: "topic", body: Buffer.alloc(0) }));
    },
  },
  "ntfy's JSON": {
    ...ntfy,
    samples: [`{"topic": "backups§", "message": "Done§", §"priority": 4§, "tags": [§"ok"], "markdown": true}`],
    pieces: JSON_PIECES,
    read: (text) => itemOf("id", readJsonMessage(Buffer.from(text))),
  },
  "a reader app's ids, streams and times": {
    samples: ["tag:google.com,2005:reader/item/§1f§", "user/§-/label/Sea§", "feed/§2", "§1767259800§"],
    pieces: spaced("0 9 f . / - user/ /state/"),
    read: (text) => [itemIds.safeParse([text]), ...[time, stream, label].map((schema) => schema.safeParse(text))],
    check([ids, date, named]) {
      assert((ids.data ?? []).every((id) => Number.isSafeInteger(id) && id > 0));
      assert(!date.data || date.data.getTime() >= 0);
      assert(!named.success || named.data.name);
    },
  },
  "an allowed host": {
    samples: ["§10.0.0.0§/8§", "*.lan§", "§fd00::§/8", "[::§1]§"],
    pieces: ADDRESS_PIECES,
    read: (entry) =>
      isAllowEntry(entry) ? ["10.1.2.3", "fd00::1"].map((address) => blockedReason("nas.lan", address, [entry])) : [],
    check(refusals, entry) {
      if (!entry.includes("lan")) assert.notDeepEqual(refusals, [undefined, undefined]);
    },
  },
  "X-Forwarded-For": {
    samples: ["§198.51.100.1, §203.0.113.9§", "§2001:db8::§1§"],
    pieces: ADDRESS_PIECES,
    read: (text) => clientAddress("127.0.0.1", text),
    check: (client) => assert(isIP(client.replace(/\/64$/, ""))),
  },
};
