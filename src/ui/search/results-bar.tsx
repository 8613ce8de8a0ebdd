import { Info, Pin } from "lucide-react";
import { type ReactNode, useState } from "react";
import { Button } from "../kit/button";
import { count } from "../kit/count";
import { onDemand } from "../kit/on-demand";
import { ExportLinks } from "./export-links";
import type { Results } from "./use-results";

const PinDialog = onDemand(async () => (await import("./pin-dialog")).PinDialog);

function summarise({ matches, shownQuery, isPrefixSearch }: Results): string {
  if (!matches.data) return "";
  if (!shownQuery) return "Latest items";
  const { length } = matches.data;
  const amount = matches.hasNextPage ? `${length.toLocaleString()}+ matches` : count(length, "match", "matches");
  return isPrefixSearch ? `${amount} for ${shownQuery}` : amount;
}

/** What was found, and what can be done with it. A fault takes the whole line, since a half-typed query is the rule. */
export function ResultsBar({ results }: { results: Results }): ReactNode {
  const [pinning, setPinning] = useState(false);
  const { queryError, shownQuery } = results;
  return (
    <div className="flex min-h-11 shrink-0 items-center border-b pr-1.5 pl-4">
      <p role="status" className="mr-auto flex min-w-0 items-center gap-1.5 py-1 pr-2 text-muted text-xs">
        {queryError && <Info className="size-3.5 text-warn" />}
        <span className={queryError ? "wrap-anywhere" : "truncate"}>{queryError ?? summarise(results)}</span>
      </p>
      {!queryError && (
        <>
          <Button compact variant="ghost" icon={Pin} onClick={() => setPinning(true)}>
            Pin as a panel
          </Button>
          <ExportLinks of="items" parameters={{ q: shownQuery }} />
        </>
      )}
      {pinning && <PinDialog query={shownQuery} onClose={() => setPinning(false)} />}
    </div>
  );
}
