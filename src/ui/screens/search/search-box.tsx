import { CircleHelp, LoaderCircle, Search } from "lucide-react";
import { useSearchParams } from "next/navigation";
import { type KeyboardEvent, type ReactNode, useEffect, useRef, useState } from "react";
import { IconButton } from "../../kit/button";
import { idOfOpenItem, urlWith } from "../../kit/url-state";
import { FilterGuide } from "../../search/query-help";
import type { SearchResults } from "../../search/results";

const TYPING_PAUSE_MS = 180;

type QueryText = {
  text: string;
  /** The query to search for. It is kept in the URL, and follows `text` once typing pauses. */
  query: string;
  type(text: string): void;
  submit(text: string): void;
};

export function useQueryText(): QueryText {
  const query = useSearchParams().get("q") ?? "";
  const [text, setText] = useState(query);
  const written = useRef(query);
  const timer = useRef<ReturnType<typeof setTimeout>>(undefined);

  function submit(next: string): void {
    clearTimeout(timer.current);
    setText(next);
    written.current = next.trim();
    history.replaceState(null, "", urlWith({ q: written.current }));
  }

  function type(next: string): void {
    clearTimeout(timer.current);
    setText(next);
    timer.current = setTimeout(() => submit(next), TYPING_PAUSE_MS);
  }

  // Copies the URL's query into the box when a link or the Back button changed it. The router reports URL changes late,
  // so a value that this hook wrote earlier must not overwrite what the user has typed since.
  useEffect(() => {
    const isCurrent = query === (new URLSearchParams(location.search).get("q") ?? "");
    if (!isCurrent || query === written.current) return;
    clearTimeout(timer.current);
    written.current = query;
    setText(query);
  }, [query]);
  useEffect(() => () => clearTimeout(timer.current), []);

  return { text, query, type, submit };
}

export function SearchBox({ text, results }: { text: QueryText; results: SearchResults }): ReactNode {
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
