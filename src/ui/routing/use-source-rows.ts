import { useCallback, useDeferredValue, useMemo, useState } from "react";
import { findSources, type ListedSource } from "./sources";

/** A longer list starts with its folders folded, so that all of them are in view. */
const MAX_ROWS_UNFOLDED = 30;

type SourceRows = {
  rows: ListedSource[];
  filter: string;
  setFilter(filter: string): void;
  isFolded(folder: ListedSource): boolean;
  toggle(folder: ListedSource): void;
};

/** With `unfolded`, folders start open however long the list is. */
export function useSourceRows(sources: ListedSource[], unfolded = false): SourceRows {
  const [filter, setFilter] = useState("");
  const [startsFolded] = useState(!unfolded && sources.length > MAX_ROWS_UNFOLDED);
  const [toggled, setToggled] = useState<(number | null)[]>([]);
  const deferredFilter = useDeferredValue(filter);
  const filtering = !!deferredFilter.trim();

  const rows = useMemo(() => {
    if (filtering) return findSources(sources, deferredFilter);
    const isHidden = (folderId: number | null): boolean =>
      folderId !== null && toggled.includes(folderId) !== startsFolded;
    return sources.filter((source) => source.kind !== "provider" || !isHidden(source.provider.folderId));
  }, [sources, deferredFilter, filtering, toggled, startsFolded]);

  const isFolded = ({ folderId }: ListedSource): boolean => !filtering && toggled.includes(folderId) !== startsFolded;
  const toggle = useCallback(({ folderId }: ListedSource) => {
    setToggled((ids) => (ids.includes(folderId) ? ids.filter((id) => id !== folderId) : [...ids, folderId]));
  }, []);

  return { rows, filter, setFilter, isFolded, toggle };
}
