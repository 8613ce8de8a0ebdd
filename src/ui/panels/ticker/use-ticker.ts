import { type UseQueryResult, useQuery } from "@tanstack/react-query";
import type { Display, Provider } from "@/server/api/types";
import { trpc } from "../../api/client";
import { useRefetchOnItems } from "../series/use-refetch-on-items";
import { type Quote, quotesOf } from "./quotes";

type Ticker = { query: UseQueryResult<unknown, unknown>; quotes: Quote[] };

export function useTicker({ id, config }: Display, providers: Provider[]): Ticker {
  const query = useQuery(trpc.panels.ticker.queryOptions({ display: id }, { gcTime: 0 }));
  useRefetchOnItems(id, query);
  const field = typeof config.field === "string" ? config.field : undefined;
  return { query, quotes: quotesOf(query.data ?? [], providers, field) };
}
