import { useSearchParams } from "next/navigation";
import { useEffect, useRef, useState } from "react";
import { urlWith } from "../kit/address";

const TYPING_PAUSE_MS = 180;

export type QueryText = {
  text: string;
  /** What is searched for: the text, once typing pauses. It lives in the address. */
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

  // The router reports an address late. Only one that a link or the Back button brought may replace what is typed.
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
