import type { Item, Run } from "@/server/api/types";
import type { FrameConnection } from "./frame-link";

export type ChangeSender = (items: Item[], runs: Run[]) => void;

/** A refetch makes new objects of things that have not changed. */
const isSame = (a: unknown, b: unknown): boolean => a === b || JSON.stringify(a) === JSON.stringify(b);

/** Tells one mount of a panel how things differ from when it was last told. The first time, that is its history. */
export function createChangeSender(connection: Pick<FrameConnection, "send">): ChangeSender {
  let sentItems: Map<number, Item> | undefined;
  let sentRuns = new Map<number, Run>();

  return (items, runs) => {
    const current = new Map(items.map((item) => [item.id, item]));
    const changed = items.filter((item) => !isSame(item, sentItems?.get(item.id))).reverse();
    const ids = [...(sentItems?.keys() ?? [])].filter((id) => !current.has(id));
    if (changed.length > 0 || !sentItems) connection.send({ type: "items", items: changed });
    if (ids.length > 0) connection.send({ type: "remove", ids });
    for (const run of runs) if (!isSame(run, sentRuns.get(run.id))) connection.send({ type: "status", run });
    sentItems = current;
    sentRuns = new Map(runs.map((run) => [run.id, run]));
  };
}
