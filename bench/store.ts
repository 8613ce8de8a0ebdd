import assert from "node:assert/strict";
import { startServer } from "../test/support/server";
import { sampling } from "./app";
import { count, median, ms, timed, times } from "./figures";
import { wordAt, writer } from "./text";

export const method = `One store is filled over HTTP, and the same queries are timed at 10,000 items and at 1,000,000. Each figure is the median
of 21 requests for 50 items. Items have 110 words. Their dates span five years and follow the order of arrival to within
two days, except that one item in twenty is much older. Of 200 providers, the busy one has a third of all items, the
quiet one has only the 20 oldest, and 20 providers are in a folder. The common word is in nine items out of ten, the
middling word in one out of 200, and the rare word in one out of 5,000.`;

const [COMMON, MIDDLING, RARE] = [4, 2000, 49_000].map(wordAt);
const DAY = 86_400_000;
const BATCH = 200;

/**
 * Creates the providers and panels, and returns the providers and the requests to time. The requests in `flat` must not
 * slow down as the store grows, and those in `costly` may.
 */
async function setUp(app) {
  const folder = await app.api("POST", "/folders", { name: "Folder" });
  const providers = [];
  for (let index = 0; index < 200; index++)
    providers.push(await app.addProvider("manual", {}, { folderId: index % 10 === 5 ? folder.id : null }));
  const [busy, quiet, ...others] = providers;
  const page = (query) => () => app.api("GET", `/items?${new URLSearchParams(query)}`);
  async function panel(mapping) {
    const display = await app.addDisplay("list");
    await app.api("POST", "/mappings", { displayId: display.id, ...mapping });
    return page({ display: display.id });
  }
  const search = (q) => () => app.query("items.search", { q });
  const flat = {
    "a page of items": page({}),
    "panel of a busy provider": await panel({ providerId: busy.id }),
    "panel of a quiet provider": await panel({ providerId: quiet.id }),
    "panel of a folder": await panel({ folderId: folder.id }),
    "panel of a common word": await panel({ filter: COMMON }),
    "panel of a middling word": await panel({ filter: MIDDLING }),
    "panel of a rare word": await panel({ filter: RARE }),
    "unread counts, with those panels": () => app.query("items.unread"),
    "search for a common word": page({ q: COMMON }),
    "search for a rare word": page({ q: RARE }),
    "search for an absent word": page({ q: "absent" }),
  };
  const costly = {
    "search with highlights, common word": search(COMMON),
    "search for a phrase that is common": page({ q: `"${wordAt(1)} ${wordAt(2)}"` }),
    "search for a rare phrase of common words": page({ q: `"${[9, 8, 7, 6, 5].map(wordAt).join(" ")}"` }),
    "search for a prefix of three letters": page({ q: `${wordAt(150).slice(0, 3)}*` }),
    "a `data` comparison that a tenth meet": page({ q: "data.price>90" }),
    "a `data` comparison that none meets": page({ q: "data.price>1000" }),
  };
  return { busy, quiet, others, flat, costly };
}

/**
 * Returns a function that adds items until the store has a given number, and returns how many it stored per second. The
 * time taken to generate the items is not counted.
 */
function createFiller(app, { busy, quiet, others }, total) {
  const text = writer(1);
  let stored = 0;
  function item() {
    const lag = text.random() * DAY * (text.random() < 0.05 ? 1000 : 2);
    return {
      ...{ key: text.words(1) + ++stored, title: text.words(6), author: text.words(2), html: text.html(2) },
      ...{ url: `http://site.invalid/${stored}`, data: { price: text.random() * 100 } },
      publishedAt: new Date(Date.now() - (1 - stored / total) * 1826 * DAY - lag),
    };
  }
  return async (upTo) => {
    if (!stored) await app.post(quiet, Array.from({ length: 20 }, item));
    const from = stored;
    let elapsed = 0;
    while (stored < upTo) {
      const provider = text.random() < 1 / 3 ? busy : others[Math.floor(text.random() * others.length)];
      const items = Array.from({ length: Math.min(BATCH, upTo - stored) }, item);
      elapsed += await timed(() => app.post(provider, items));
    }
    assert.equal((await app.api("GET", "/status")).items, upTo);
    return ((upTo - from) / elapsed) * 1000;
  };
}

async function timeEach(requests, repeats) {
  const medians = {};
  for (const [work, request] of Object.entries(requests)) {
    const waits = [];
    for (let repeat = -repeats; repeat < repeats; repeat++) waits.push(await timed(request));
    // The first half is a warm-up. Without it, the larger store would look faster, because it is measured later.
    medians[work] = median(waits.slice(repeats));
  }
  return medians;
}

export async function measure({ tiny }) {
  const [small, stretch, large, repeats] = tiny ? [100, 100, 400, 1] : [10_000, 50_000, 1_000_000, 21];
  await using app = await startServer();
  const { flat, costly, ...providers } = await setUp(app);
  const fill = createFiller(app, providers, large);
  const timeQueries = async () => ({
    ...(await timeEach(flat, repeats)),
    ...(await timeEach(costly, Math.min(repeats, 5))),
  });

  await fill(small);
  const before = await timeQueries();
  const early = await fill(small + stretch);
  await fill(large - stretch);
  const late = await fill(large);
  const after = await timeQueries();
  const waits = await sampling(timeEach(costly, 2), 10, () => timed(flat["a page of items"]));

  const rowOf = (work) => ({
    work,
    figure: `${ms(before[work])} → ${ms(after[work])}, ${times(after[work] / before[work])}`,
  });
  return [
    ...Object.keys(flat).map((work) => ({
      ...rowOf(work),
      target: "2×, 50 ms",
      holds: after[work] <= before[work] * 2 && after[work] < 50,
    })),
    ...Object.keys(costly).map(rowOf),
    {
      work: "a page of items beside those, median and slowest",
      figure: `${ms(median(waits))}, ${ms(Math.max(...waits))}`,
    },
    {
      work: `ingest of ${count(stretch)} items, at the start and at the end`,
      figure: `${count(early)} → ${count(late)} a second, ${times(late / early)}`,
      target: "0.5×",
      holds: late >= early / 2,
    },
  ];
}
