import { useInfiniteQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import type { Provider } from "@/server/api/types";
import { trpc } from "../../api/client";
import { Button } from "../../kit/button";
import { Loaded } from "../../kit/states";
import { RunRow } from "./run-row";

export function RunHistory({ provider }: { provider: Provider }): ReactNode {
  const history = useInfiniteQuery(
    trpc.runs.list.infiniteQueryOptions(
      { id: provider.id, limit: 20 },
      { getNextPageParam: (page) => page.next ?? undefined, gcTime: 0 },
    ),
  );
  const runs = history.data?.pages.flatMap((page) => page.results) ?? [];

  return (
    <section className="space-y-2">
      <h3 className="eyebrow">Runs</h3>
      <Loaded queries={[history]}>
        {runs.length === 0 ? (
          <p className="text-muted">It has not run yet.</p>
        ) : (
          <ul aria-label="Runs" className="divide-y overflow-hidden rounded-lg border">
            {runs.map((run) => (
              // The provider's own copy of its latest run is the live one.
              <RunRow key={run.id} run={run.id === provider.run?.id ? provider.run : run} />
            ))}
          </ul>
        )}
      </Loaded>
      {history.hasNextPage && (
        <Button variant="ghost" busy={history.isFetchingNextPage} onClick={() => history.fetchNextPage()}>
          Show older runs
        </Button>
      )}
    </section>
  );
}
