import { useQuery } from "@tanstack/react-query";
import clsx from "clsx";
import { type ReactNode, useMemo, useState } from "react";
import { DAY_MS } from "@/common/time";
import type { Provider } from "@/server/api/types";
import { trpc } from "../../api/client";
import { providersQuery } from "../../api/lists";
import { Select, TextField } from "../../kit/fields";
import { type Named, providerTerm, readTerm, type TermField, writeTerm } from "../../search/query-terms";

type Option = [value: string, label: string];

const SPANS = { Today: 0, "Past week": 7, "Past month": 30, "Past year": 365 };
const RANGE = "range";
const STATES: Option[] = [
  ["unread", "Unread"],
  ["read", "Read"],
  ["starred", "Starred"],
];

const NONE: Named[] = [];
const namesOf = (providers: Provider[]): Named[] => providers.map(({ id, name }) => ({ id, name }));

/** The menus below the search box. Each reads and rewrites one term of the query. */
export function QueryFilters({ query, onChange }: { query: string; onChange(query: string): void }): ReactNode {
  const tags = useQuery(trpc.items.tags.queryOptions()).data ?? [];
  const [choosingDates, setChoosingDates] = useState(false);
  const bind = (field: TermField): Pick<FilterProps, "value" | "onChange"> => ({
    value: readTerm(query, field),
    onChange: (value) => onChange(writeTerm(query, field, value)),
  });

  const spans = Object.entries(SPANS).map(
    ([label, days]): Option => [new Date(Date.now() - days * DAY_MS).toISOString().slice(0, 10), label],
  );
  const after = readTerm(query, "after");
  const before = readTerm(query, "before");
  const isRange = choosingDates || !!before || (!!after && !spans.some(([day]) => day === after));

  function chooseSpan(value: string): void {
    setChoosingDates(value === RANGE);
    if (value !== RANGE) onChange(writeTerm(writeTerm(query, "before", ""), "after", value));
  }

  return (
    <div className="grid grid-cols-2 gap-1.5 sm:grid-cols-[1.25fr_1fr_1.1fr_1.05fr]">
      <ProviderFilter {...bind("provider")} />
      <Filter label="Tag" any="Any tag" options={tags.map((tag) => [tag, tag])} {...bind("tag")} />
      <Filter
        label="Date"
        any="Any time"
        options={[...spans, [RANGE, "Between…"]]}
        value={isRange ? RANGE : after}
        onChange={chooseSpan}
      />
      <Filter label="State" any="Any state" options={STATES} {...bind("is")} />
      {isRange && (
        <div className="col-span-full flex gap-1.5" onFocusCapture={() => setChoosingDates(true)}>
          <TextField type="date" label="From" max="9999-12-31" {...bind("after")} />
          <TextField type="date" label="Before" max="9999-12-31" {...bind("before")} />
        </div>
      )}
    </div>
  );
}

type FilterProps = { label: string; any: string; options: Option[]; value: string; onChange(value: string): void };

function ProviderFilter({ value, onChange }: Pick<FilterProps, "value" | "onChange">): ReactNode {
  // Select only ids and names, so that the filter does not render again whenever a run updates a provider.
  const providers = useQuery({ ...providersQuery, select: namesOf, structuralSharing: true }).data ?? NONE;
  const options = useMemo(() => providers.map(({ id, name }): Option => [String(id), name]), [providers]);
  const shown = useMemo(() => {
    const named = providers.find(({ name }) => name === value);
    return named && providerTerm(named, providers) === value ? String(named.id) : value;
  }, [providers, value]);

  function choose(option: string): void {
    const chosen = providers.find(({ id }) => String(id) === option);
    onChange(chosen ? providerTerm(chosen, providers) : option);
  }
  return <Filter label="Provider" any="Any provider" options={options} value={shown} onChange={choose} />;
}

function Filter({ label, any, options, value, onChange }: FilterProps): ReactNode {
  const isTyped = !!value && !options.some(([known]) => known === value);
  const listed = useMemo(
    () =>
      options.map(([option, name]) => (
        <option key={option} value={option}>
          {name}
        </option>
      )),
    [options],
  );
  return (
    <Select
      aria-label={label}
      value={value}
      onChange={(event) => onChange(event.target.value)}
      className={clsx(
        "min-w-0",
        value ? "[&>select]:border-accent/50 [&>select]:text-accent" : "[&>select]:border-line [&>select]:text-muted",
      )}
    >
      <option value="">{any}</option>
      {isTyped && <option value={value}>{value}</option>}
      {listed}
    </Select>
  );
}
