import { keepPreviousData, type UseQueryResult, useQuery } from "@tanstack/react-query";
import { useMemo } from "react";
import type { Display } from "@/server/api/types";
import { trpc } from "../../api/client";
import { useRefetchOnItems } from "../series/use-refetch-on-items";
import { type Line, linesOf } from "./lines";

const PERIOD_HOURS = { hour: 1, day: 24, week: 168, month: 744, year: 8784 };
/** The period moves on even when nothing arrives. */
const REFETCH_INTERVAL_MS = 120_000;

export type Chart = {
  query: UseQueryResult<unknown, unknown>;
  period: string;
  field: string | undefined;
  /** The numeric fields that its items have. */
  fields: string[];
  lines: Line[];
};

export function useChart({ id, config }: Display): Chart {
  const period = (config.period ?? "week") as keyof typeof PERIOD_HOURS;
  const field = typeof config.field === "string" ? config.field : undefined;
  const query = useQuery(
    trpc.panels.chart.queryOptions(
      { display: id, field, hours: PERIOD_HOURS[period] },
      { gcTime: 0, placeholderData: keepPreviousData, refetchInterval: REFETCH_INTERVAL_MS },
    ),
  );
  useRefetchOnItems(id, query);
  const { data } = query;
  const lines = useMemo(() => linesOf(data?.lines ?? []), [data]);
  return { query, period, field: data?.field, fields: data?.fields ?? [], lines };
}
