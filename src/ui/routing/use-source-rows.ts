import { useCallback, useDeferredValue, useMemo, useState } from "react";
import { findSources, type Source } from "./sources";

/** A longer list starts with its folders folded, so that all of them are in view. */
const MOST_UNFOLDED = 30;

type SourceRows = {
  rows: Source[];
  filter: string;
  setFilter(filter: string): void;
  isFolded(folder: Source): boolean;
  toggle(folder: Source): void;
};

/** With `unfolded`, folders start open however long the list is. */
export function useSourceRows(sources: Source[], unfolded = false): SourceRows {
  const [filter, setFilter] = useState("");
  const [startsFolded] = useState(!unfolded && sources.length > MOST_UNFOLDED);
  const [toggled, setToggled] = useState<(number | null)[]>([]);
  const sought = useDeferredValue(filter);
  const filtering = !!sought.trim();

  const rows = useMemo(() => {
    if (filtering) return findSources(sources, sought);
    const isHidden = (folderId: number | null): boolean =>
      folderId !== null && toggled.includes(folderId) !== startsFolded;
    return sources.filter((source) => source.kind !== "provider" || !isHidden(source.provider.folderId));
  }, [sources, sought, filtering, toggled, startsFolded]);

  const isFolded = ({ folderId }: Source): boolean => !filtering && toggled.includes(folderId) !== startsFolded;
  const toggle = useCallback(({ folderId }: Source) => {
    setToggled((ids) => (ids.includes(folderId) ? ids.filter((id) => id !== folderId) : [...ids, folderId]));
  }, []);

  return { rows, filter, setFilter, isFolded, toggle };
}
