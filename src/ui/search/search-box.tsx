import { CircleHelp, LoaderCircle, Search } from "lucide-react";
import { type KeyboardEvent, type ReactNode, useEffect, useRef, useState } from "react";
import { FilterGuide } from "../filters/filter-guide";
import { IconButton } from "../kit/button";
import { idOfOpenItem } from "../reader/address";
import type { QueryText } from "./use-query-text";
import type { Results } from "./use-results";

export function SearchBox({ text, results }: { text: QueryText; results: Results }): ReactNode {
  const input = useRef<HTMLInputElement>(null);
  const [guideOpen, setGuideOpen] = useState(false);
  useEffect(() => {
    if (!idOfOpenItem()) input.current?.focus();
  }, []);

  function onKeyDown(event: KeyboardEvent): void {
    if (event.nativeEvent.isComposing) return;
    if (event.key === "Enter" && text.text.trim() === text.query) results.refresh();
    else if (event.key === "Enter") text.submit(text.text);
    else if (event.key === "Escape") input.current?.blur();
    else if (event.key === "ArrowDown") document.querySelector<HTMLElement>("[data-item-id]")?.focus();
    else return;
    event.preventDefault();
  }

  return (
    <>
      <div className="relative flex items-center">
        <span className="pointer-events-none absolute left-3 text-muted">
          {results.busy ? <LoaderCircle className="animate-spin" /> : <Search />}
        </span>
        <input
          ref={input}
          data-search-box
          type="search"
          aria-label="Search all items"
          placeholder="Search everything collected…"
          autoComplete="off"
          autoCapitalize="off"
          spellCheck={false}
          value={text.text}
          onChange={(event) => text.type(event.target.value)}
          onKeyDown={onKeyDown}
          className="control min-h-10 px-9.5 text-base [&::-webkit-search-cancel-button]:hidden"
        />
        <IconButton
          icon={CircleHelp}
          label="Ways to search"
          aria-expanded={guideOpen}
          onClick={() => setGuideOpen(!guideOpen)}
          className="absolute right-1.5"
        />
      </div>
      {guideOpen && (
        <div className="rounded-lg bg-wash p-3">
          <FilterGuide />
        </div>
      )}
    </>
  );
}
