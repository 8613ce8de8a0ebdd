import type { ReactNode } from "react";
import { FilterGuide } from "../filters/filter-guide";
import { QueryWarnings } from "../filters/query-warnings";
import { Key } from "../keys/key";
import { useIdInUrl } from "../kit/address";
import { useMedia } from "../kit/use-media";
import { Reader } from "../reader/reader";
import { ReaderPane } from "../reader/reader-pane";
import { QueryFilters } from "./query-filters";
import { ResultList } from "./result-list";
import { ResultsBar } from "./results-bar";
import { SearchBox } from "./search-box";
import { useQueryText } from "./use-query-text";
import { useResults } from "./use-results";

/** Tailwind's `lg`, from which a reader fits beside the results. */
const WIDE = "(min-width: 64rem)";

export function ItemSearch(): ReactNode {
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
        <span>all keys</span>
      </p>
    </div>
  );
}
