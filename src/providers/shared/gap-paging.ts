// Timelines are paged from the newest post backwards, so a run that is cut short leaves a gap behind what it got.
import { hash } from "node:crypto";
import type { Json, Log, NewItem, ProviderContext, z } from "information-aggregator/core";
import { cutLine } from "./cut";
import { asText } from "./field-values";
import { valueAt } from "./path";

/** No page is begun after this long, so that a slow catch-up ends as a success within the default time limit. */
const PAGING_MS = 40_000;
/** Pages are held back to be given oldest first, but no longer than this: the time limit strikes without warning. */
const HOLD_MS = 2000;

export type Page<Place> = {
  /** Those newer than `since`, the newest first. */
  items: NewItem[];
  /** Marks the top of the page, whether or not the owner wants the post that is there. */
  top?: Place;
  /** The cursor of the next older page, unless this one reached `since` or the end. */
  next?: string;
};

export type Timeline<Place> = {
  /** The settings that choose the posts. A place means nothing under others. */
  identity: Json[];
  read(from: { since?: Place; cursor?: string }): Promise<Page<Place>>;
};

export type Reading<Place> = {
  identity: string;
  /** False until the first page has been taken. */
  started: boolean;
  /** Nothing up to here is missing. */
  since?: Place;
  /** What lies between `since` and `cursor` is missing. From there up to `top`, nothing is. */
  gap?: { cursor: string; top?: Place };
};

export type PagingState<Place> = { reading: Reading<Place> };

type Context<Place> = Pick<
  ProviderContext<{ maxPages: number }, PagingState<Place>>,
  "config" | "state" | "emit" | "status" | "preview" | "log"
>;

function advance<Place>({ identity, started, since, gap }: Reading<Place>, page: Page<Place>): Reading<Place> {
  const top = gap?.top ?? page.top;
  // A first run stops at its first post. With no place to stop at, the next run would take the whole history.
  const goesOn = started || top === undefined;
  if (page.next && page.next !== gap?.cursor && goesOn)
    return { identity, started, since, gap: { cursor: page.next, top } };
  return { identity, started: true, since: top ?? since };
}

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

/** Emits what is new. An open gap is closed before newer posts are read, so there is never more than one. */
export async function followTimeline<Place>(timeline: Timeline<Place>, context: Context<Place>): Promise<void> {
  const { config, state } = context;
  const identity = hash("sha256", JSON.stringify(timeline.identity), "base64url");
  const saved = context.preview ? undefined : state.reading;
  let reading = saved?.identity === identity ? saved : { identity, started: false };
  const backfill = !reading.started;
  if (saved?.started && reading !== saved) {
    context.log.warn(
      "The settings now choose other posts, so it starts again from the newest page. Older ones are not read.",
    );
  }
  const deadline = performance.now() + PAGING_MS;
  let held: { items: NewItem[]; until: number } | undefined;

  async function save(): Promise<void> {
    if (!held) return;
    const { items } = held;
    [held, state.reading] = [undefined, reading];
    await context.emit(items.reverse(), { backfill });
  }

  let sawNewest = false;
  try {
    for (let pages = 0; pages < config.maxPages && performance.now() < deadline; pages++) {
      const isFromTop = !reading.gap;
      const coming = timeline.read({ since: reading.since, cursor: reading.gap?.cursor });
      if (held && !(await settlesBefore(coming, held.until))) await save();
      const page = await coming;
      held ??= { items: [], until: performance.now() + HOLD_MS };
      held.items.push(...page.items);
      if (page.next && page.next === reading.gap?.cursor) {
        context.log.warn("Some older posts may be missed, since the service named the same page as the next one.");
      }
      reading = advance(reading, page);
      sawNewest ||= isFromTop;
      if (reading.gap) continue;
      if (sawNewest) return;
      await save();
    }
    context.status({ message: "There may be more posts than one run takes. The next run goes on from here." });
  } finally {
    await save();
  }
}

/** The entries that fit `shape`. Each of the others is logged with its fault, under the first of `namePaths` that it has. */
export function readablePosts<Shape extends z.ZodType>(
  entries: unknown[],
  { shape, namePaths, log }: { shape: Shape; namePaths: string[]; log: Log },
): z.output<Shape>[] {
  return entries.flatMap((entry) => {
    const { data, error } = shape.safeParse(entry);
    if (!error) return [data];
    const name = namePaths.map((path) => asText(valueAt(entry as Json, path))).find(Boolean) ?? "with no id";
    const [issue] = error.issues;
    log.warn(
      `Skipped the post ${cutLine(name, 300)}, which could not be read. ${issue?.path.join(".")}: ${issue?.message}`,
    );
    return [];
  });
}
