import { useQuery } from "@tanstack/react-query";
import { useCallback } from "react";
import type { Provider } from "@/server/api/types";
import { providersQuery } from "../api/lists";

const indexes = new WeakMap<Provider[], Map<number, string | null>>();

function indexOf(providers: Provider[]): Map<number, string | null> {
  const index = indexes.get(providers) ?? new Map(providers.map(({ id, iconPath }) => [id, iconPath]));
  indexes.set(providers, index);
  return index;
}

/** Every row of every panel asks, and the list changes with each run: so no row searches it, or is drawn again for it. */
export function useIconPath(providerId: number): string | null {
  const select = useCallback((providers: Provider[]) => indexOf(providers).get(providerId), [providerId]);
  return useQuery({ ...providersQuery, select }).data ?? null;
}
