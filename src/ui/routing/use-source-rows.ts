import { useMemo, useState } from "react";
import { findSources, type Source } from "./sources";

type SourceRows = {
  rows: Source[];
  filter: string;
  setFilter(filter: string): void;
  isFolded(folder: Source): boolean;
  toggle(folder: Source): void;
};

export function useSourceRows(sources: Source[]): SourceRows {
  const [filter, setFilter] = useState("");
  const [folded, setFolded] = useState<(number | null)[]>([]);

  const rows = useMemo(() => {
    if (filter.trim()) return findSources(sources, filter);
    return sources.filter((source) => source.kind !== "provider" || !folded.includes(source.provider.folderId));
  }, [sources, filter, folded]);

  const isFolded = ({ folderId }: Source): boolean => folded.includes(folderId);
  const toggle = (folder: Source): void =>
    setFolded(isFolded(folder) ? folded.filter((id) => id !== folder.folderId) : [...folded, folder.folderId]);

  return { rows, filter, setFilter, isFolded, toggle };
}
