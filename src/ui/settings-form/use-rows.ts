import { useRef, useState } from "react";
import type { SettingValue } from "./schema";

export type Row = { id: number; name: string; value: SettingValue };

export type Rows = {
  rows: Row[];
  add(value: SettingValue): void;
  edit(id: number, patch: Partial<Row>): void;
  remove(id: number): void;
};

/** The rows of a list or a record. They keep their identity while they are blank, renamed or shifted by a removal. */
export function useRows(initial: [name: string, value: SettingValue][], onChange: (rows: Row[]) => void): Rows {
  const [rows, setRows] = useState(() => initial.map(([name, value], id) => ({ id, name, value })));
  const nextId = useRef(rows.length);

  function commit(next: Row[]): void {
    setRows(next);
    onChange(next);
  }

  return {
    rows,
    add: (value) => commit([...rows, { id: nextId.current++, name: "", value }]),
    edit: (id, patch) => commit(rows.map((row) => (row.id === id ? { ...row, ...patch } : row))),
    remove: (id) => commit(rows.filter((row) => row.id !== id)),
  };
}
