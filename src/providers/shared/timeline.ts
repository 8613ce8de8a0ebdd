// Pages through a social timeline without missing posts.
//
// Services return the newest posts first. A run that stops early therefore leaves a gap between the oldest post that it
// read and the newest post of the run before. The gap is saved in the plugin's state, and the next run fills it.
//
// `Marker` is the type with which a plugin marks a position in its timeline, such as a post's id.
import { hash } from "node:crypto";
import type { Json, Log, NewItem, ProviderContext, z } from "information-aggregator/core";
import { asText } from "./field-values";
import { valueAt } from "./json-path";
import { truncateLine } from "./text";

/** No new page is requested after this long, so that a slow run still succeeds within the default time limit. */
const PAGING_MS = 40_000;
/**
 * Pages are buffered so that their posts can be emitted oldest first. While a request is pending they are buffered for
 * at most this long, because a run that reaches its time limit is stopped without warning and would lose them.
 */
const BUFFER_MS = 2000;

export type TimelineRequest<Marker> = {
  /** Only posts newer than this are wanted. */
  since?: Marker;
  /** The service's cursor for an older page. Without it, the newest page is wanted. */
  cursor?: string;
};

export type TimelinePage<Marker> = {
  /** The page's posts that are newer than `since`, newest first. */
  items: NewItem[];
  /** Marks the newest post on the page, even if the owner's settings exclude that post from `items`. */
  top?: Marker;
  /** The cursor of the next older page. It is left out if this page reached `since` or the end of the timeline. */
  next?: string;
};

type Timeline<Marker> = {
  /** The settings that select the posts. When they change, the saved position is discarded. */
  identity: Json[];
  read(request: TimelineRequest<Marker>): Promise<TimelinePage<Marker>>;
};

/** How far a timeline has been read. It is saved in the plugin's state. */
type Position<Marker> = {
  /** A hash of the timeline's `identity`. */
  identity: string;
  /** False until a page with a post, or the end of the timeline, has been reached. Until then, posts are backfill. */
  started: boolean;
  /** Marks the newest post up to which the timeline has been read without a gap. */
  since?: Marker;
  /**
   * Set while older pages remain to be read. `cursor` requests the next of them, and reading goes back from there to
   * `since`. `top` marks the newest post that has been read, and becomes `since` once the gap is filled.
   */
  gap?: { cursor: string; top?: Marker };
};

export type TimelineState<Marker> = { reading: Position<Marker> };

type Context<Marker> = Pick<
  ProviderContext<{ maxPages: number }, TimelineState<Marker>>,
  "config" | "state" | "emit" | "status" | "preview" | "log"
>;

/** Returns the position after one more page has been read. */
function advance<Marker>(position: Position<Marker>, page: TimelinePage<Marker>): Position<Marker> {
  const { identity, started, since, gap } = position;
  const top = gap?.top ?? page.top;
  // A first run does not read the history: it stops at the first page that has a post. It must find one, because
  // without a marker to stop at, the next run would read the whole history.
  const wantsOlderPages = started || top === undefined;
  if (page.next && page.next !== gap?.cursor && wantsOlderPages) {
    return { identity, started, since, gap: { cursor: page.next, top } };
  }
  return { identity, started: true, since: top ?? since };
}

/** Resolves to true when `work` settles, or to false if `performance.now()` reaches `time` first. */
function settlesBefore(work: Promise<unknown>, time: number): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, Math.max(0, time - performance.now()), false);
    const settled = (): void => {
      clearTimeout(timer);
      resolve(true);
    };
    work.then(settled, settled);
  });
}

/** Emits a timeline's new posts. A saved gap is filled before newer posts are read, so there is never a second gap. */
export async function followTimeline<Marker>(timeline: Timeline<Marker>, context: Context<Marker>): Promise<void> {
  const { config, state } = context;
  const identity = hash("sha256", JSON.stringify(timeline.identity), "base64url");
  const saved = context.preview ? undefined : state.reading;
  let position = saved?.identity === identity ? saved : { identity, started: false };
  const backfill = !position.started;
  if (saved?.started && position !== saved) {
    context.log.warn(
      "The settings now select different posts, so the provider starts again from the newest page. Older posts are not read.",
    );
  }
  const deadline = performance.now() + PAGING_MS;
  let buffer: { items: NewItem[]; flushAt: number } | undefined;

  /** Emits the buffered posts, and saves the position that covers them in the same transaction. */
  async function flush(): Promise<void> {
    if (!buffer) return;
    const { items } = buffer;
    buffer = undefined;
    state.reading = position;
    await context.emit(items.reverse(), { backfill });
  }

  let hasReadNewestPage = false;
  try {
    for (let pages = 0; pages < config.maxPages && performance.now() < deadline; pages++) {
      const isNewestPage = !position.gap;
      const pendingPage = timeline.read({ since: position.since, cursor: position.gap?.cursor });
      if (buffer && !(await settlesBefore(pendingPage, buffer.flushAt))) await flush();
      const page = await pendingPage;
      buffer ??= { items: [], flushAt: performance.now() + BUFFER_MS };
      buffer.items.push(...page.items);
      if (page.next && page.next === position.gap?.cursor) {
        context.log.warn("Some older posts may be missed, since the service named the same page as the next one.");
      }
      position = advance(position, page);
      hasReadNewestPage ||= isNewestPage;
      if (position.gap) continue;
      if (hasReadNewestPage) return;
      // An earlier run's gap is now filled. Emit its posts before reading the newer ones.
      await flush();
    }
    context.status({ message: "There may be more posts than one run can read. The next run continues from here." });
  } finally {
    await flush();
  }
}

/**
 * Returns the entries that match `schema`, and logs a warning for each entry that does not. The warning identifies the
 * post by the first of `namePaths` that has a value.
 */
export function parsePosts<Schema extends z.ZodType>(
  entries: unknown[],
  { schema, namePaths, log }: { schema: Schema; namePaths: string[]; log: Log },
): z.output<Schema>[] {
  return entries.flatMap((entry) => {
    const { data, error } = schema.safeParse(entry);
    if (!error) return [data];
    const name = namePaths.map((path) => asText(valueAt(entry as Json, path))).find(Boolean) ?? "with no id";
    const [issue] = error.issues;
    const reason = `${issue?.path.join(".")}: ${issue?.message}`;
    log.warn(`Skipped the post ${truncateLine(name, 300)}, which could not be read. ${reason}`);
    return [];
  });
}
