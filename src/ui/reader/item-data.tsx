import type { ReactNode } from "react";
import type { Item } from "@/server/api/types";
import { Facts } from "../kit/facts";

function formatValue(value: unknown): ReactNode {
  const text = typeof value === "string" ? value : JSON.stringify(value, null, 2);
  return <code className="whitespace-pre-wrap text-xs">{text}</code>;
}

export function ItemData({ data }: { data: NonNullable<Item["data"]> }): ReactNode {
  const fields = typeof data === "object" && !Array.isArray(data) ? Object.entries(data) : [];
  return (
    <section aria-label="Data" className="rounded-lg bg-wash px-4 py-3">
      {fields.length > 0 ? (
        <Facts facts={Object.fromEntries(fields.map(([name, value]) => [name, formatValue(value)]))} />
      ) : (
        formatValue(data)
      )}
    </section>
  );
}
