"use client";

import { Database, Info, type LucideIcon, Pin, TextSearch } from "lucide-react";
import { useSearchParams } from "next/navigation";
import { type ReactNode, useState } from "react";
import { ExportLinks } from "../../import-export/export-links";
import { Button } from "../../kit/button";
import { Key } from "../../kit/indicators";
import { useMedia } from "../../kit/measure";
import { onDemand } from "../../kit/on-demand";
import { Screen } from "../../kit/screen";
import { count } from "../../kit/text";
import { urlWith, useIdInUrl } from "../../kit/url-state";
import { Reader } from "../../reader/reader";
import { ReaderPane } from "../../reader/reader-pane";
import { FilterGuide, QueryWarnings } from "../../search/query-help";
import { ResultList, type SearchResults, useResults } from "../../search/results";
import { QueryFilters } from "./query-filters";
import { SearchBox, useQueryText } from "./search-box";

const SqlConsole = onDemand(async () => (await import("./sql-console")).SqlConsole);

/** Tailwind's `lg` breakpoint. From this width up, the reader fits beside the results. */
const WIDE = "(min-width: 64rem)";

const PinDialog = onDemand(async () => (await import("./pin-dialog")).PinDialog);

const show = (view?: "sql"): void => history.pushState(null, "", urlWith({ view, item: undefined }));

export function SearchScreen(): ReactNode {
  const isSql = useSearchParams().get("view") === "sql";
  // The SQL text is kept here, so that it survives switching to the Items view and back.
  const [sql, setSql] = useState<string>();
  const views = (
    <div className="flex gap-0.5 rounded-lg bg-wash p-0.5">
      <ViewButton icon={TextSearch} label="Items" current={!isSql} onShow={() => show()} />
      <ViewButton icon={Database} label="SQL" current={isSql} onShow={() => show("sql")} />
    </div>
  );
  return (
    <Screen wide title="Search" actions={views}>
      {isSql ? <SqlConsole text={sql} onChange={setSql} onClose={() => show()} /> : <ItemSearch />}
    </Screen>
  );
}

type ViewButtonProps = { icon: LucideIcon; label: string; current: boolean; onShow(): void };

function ViewButton({ icon: Icon, label, current, onShow }: ViewButtonProps): ReactNode {
  return (
    <button
      type="button"
      aria-pressed={current}
      onClick={current ? undefined : onShow}
      className="flex h-7 items-center gap-1.5 rounded-md px-2.5 font-medium text-muted hover:text-ink aria-pressed:bg-surface aria-pressed:text-ink aria-pressed:shadow-card pointer-coarse:h-8"
    >
      <Icon />
      {label}
    </button>
  );
}

function ItemSearch(): ReactNode {
  const text = useQueryText();
  const results = useResults(text.query);
  const openId = useIdInUrl("item");
  const wide = useMedia(WIDE);

  return (
    <div className="grid min-h-0 flex-1 grid-cols-1 grid-rows-1 gap-3 lg:grid-cols-[minmax(30rem,2fr)_minmax(0,3fr)]">
      <div className="card flex min-h-0 flex-col">
        <search className="space-y-2 p-3 pb-0">
          <SearchBox text={text} results={results} />
          <QueryWarnings warnings={results.warnings} />
          <QueryFilters query={text.text} onChange={text.submit} />
        </search>
        <ResultsBar results={results} />
        <ResultList key={results.shownQuery} results={results} openId={openId} />
      </div>
      {wide ? (
        <div className="card flex min-h-0 flex-col">{openId ? <ReaderPane id={openId} /> : <SearchHints />}</div>
      ) : (
        <Reader />
      )}
    </div>
  );
}

function SearchHints(): ReactNode {
  return (
    <div className="m-auto w-full max-w-xl space-y-4 p-6">
      <h2 className="eyebrow">Ways to search</h2>
      <FilterGuide />
      <p className="flex flex-wrap items-center gap-1.5 border-t pt-4 text-muted text-xs">
        <Key>j</Key>
        <Key>k</Key>
        <span className="mr-3">move</span>
        <Key>o</Key>
        <span className="mr-3">opens an item here</span>
        <Key>?</Key>
        <span>shows all shortcuts</span>
      </p>
    </div>
  );
}

function summarise({ matches, shownQuery, isPrefixSearch }: SearchResults): string {
  if (!matches.data) return "";
  if (!shownQuery) return "Latest items";
  const { length } = matches.data;
  const amount = matches.hasNextPage ? `${length.toLocaleString()}+ matches` : count(length, "match", "matches");
  return isPrefixSearch ? `${amount} for ${shownQuery}` : amount;
}

/**
 * Shows the number of matches, with buttons to pin and export them. A query error replaces the whole line, without an
 * alert, because errors are normal while a query is half typed.
 */
function ResultsBar({ results }: { results: SearchResults }): ReactNode {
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
