"use client";

import { Database, type LucideIcon, TextSearch } from "lucide-react";
import { useSearchParams } from "next/navigation";
import { type ReactNode, useState } from "react";
import { urlWith } from "../kit/address";
import { onDemand } from "../kit/on-demand";
import { Screen } from "../kit/screen";
import { ItemSearch } from "./item-search";

const SqlConsole = onDemand(async () => (await import("../sql/sql-console")).SqlConsole);

const show = (view?: "sql"): void => history.pushState(null, "", urlWith({ view, item: undefined }));

export function SearchScreen(): ReactNode {
  const isSql = useSearchParams().get("view") === "sql";
  // Held here, so that a look at the items does not lose it.
  const [sql, setSql] = useState<string>();
  const views = (
    <div className="flex gap-0.5 rounded-lg bg-wash p-0.5">
      <ViewButton icon={TextSearch} label="Items" current={!isSql} onShow={() => show()} />
      <ViewButton icon={Database} label="SQL" current={isSql} onShow={() => show("sql")} />
    </div>
  );
  return (
    <Screen wide title="Search" actions={views}>
      {isSql ? <SqlConsole text={sql} onChange={setSql} onClose={() => show()} /> : <ItemSearch />}
    </Screen>
  );
}

type ViewButtonProps = { icon: LucideIcon; label: string; current: boolean; onShow(): void };

function ViewButton({ icon: Icon, label, current, onShow }: ViewButtonProps): ReactNode {
  return (
    <button
      type="button"
      aria-pressed={current}
      onClick={current ? undefined : onShow}
      className="flex h-7 items-center gap-1.5 rounded-md px-2.5 font-medium text-muted hover:text-ink aria-pressed:bg-surface aria-pressed:text-ink aria-pressed:shadow-card pointer-coarse:h-8"
    >
      <Icon />
      {label}
    </button>
  );
}
