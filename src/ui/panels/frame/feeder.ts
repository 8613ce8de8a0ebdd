import type { Item, Run } from "@/server/api/types";
import type { FrameLink } from "./frame-link";

export type Feeder = (items: Item[], runs: Run[]) => void;

/** A refetch makes new objects of things that have not changed. */
const isSame = (a: unknown, b: unknown): boolean => a === b || JSON.stringify(a) === JSON.stringify(b);

/** Tells one mount of a panel how things differ from when it was last told. The first time, that is its history. */
export function createFeeder(link: Pick<FrameLink, "send">): Feeder {
  let toldItems: Map<number, Item> | undefined;
  let toldRuns = new Map<number, Run>();

  return (items, runs) => {
    const current = new Map(items.map((item) => [item.id, item]));
    const changed = items.filter((item) => !isSame(item, toldItems?.get(item.id))).reverse();
    const ids = [...(toldItems?.keys() ?? [])].filter((id) => !current.has(id));
    if (changed.length > 0 || !toldItems) link.send({ type: "items", items: changed });
    if (ids.length > 0) link.send({ type: "remove", ids });
    for (const run of runs) if (!isSame(run, toldRuns.get(run.id))) link.send({ type: "status", run });
    toldItems = current;
    toldRuns = new Map(runs.map((run) => [run.id, run]));
  };
}
