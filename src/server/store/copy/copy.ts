// Copies one store into another, whichever database each is on, through the model that they share.
import { hash } from "node:crypto";
import { AppError } from "../../model/errors";
import type { Db } from "../db";
import { storedWords } from "../stored-words";
import { modelOf, pagesOf, type Row, TABLES, type Table } from "./tables";

export type CopyProgress = { step: "Copying" | "Indexing" | "Verifying"; done: number; total: number };
export type Copied = Record<Table, number>;

type Report = (progress: CopyProgress) => void;

/** A sum, since the databases sort text differently. PostgreSQL cannot hold NUL, so that does not count. */
function digestOf(rows: Row[]): bigint {
  const spell = (_: string, value: unknown): unknown =>
    typeof value === "string" ? value.replaceAll("\0", "") : value;
  return rows.reduce((sum, row) => sum + BigInt(`0x${hash("sha1", JSON.stringify(row, spell))}`), 0n);
}

function counter(report: Report, step: CopyProgress["step"], total: number): (rows: Row[]) => void {
  let done = 0;
  return (rows) => {
    done += rows.length;
    report({ step, done, total });
  };
}

async function index(from: Db, to: Db, count: (rows: Row[]) => void): Promise<void> {
  for await (const page of pagesOf(from, "item", { body: true })) {
    const items = page as Parameters<typeof storedWords>[0][];
    await to.dialect.updateIndex(
      to,
      [],
      items.map((item) => [item.id, storedWords(item)]),
    );
    count(page);
  }
}

/** Ids are kept, and none is given again. It throws unless every row reads back as it was. */
export async function copyStore(from: Db, to: Db, report: Report = () => {}): Promise<Copied> {
  const sizes = {} as Copied;
  for (const table of TABLES) sizes[table] = await modelOf(from, table).count();
  const total = Object.values(sizes).reduce((sum, size) => sum + size);

  const digests = new Map<Table, bigint>();
  const copied = counter(report, "Copying", total);
  for (const table of TABLES) {
    let digest = 0n;
    for await (const data of pagesOf(from, table)) {
      await modelOf(to, table).createMany({ data });
      digest += digestOf(data);
      copied(data);
    }
    digests.set(table, digest);
  }
  for (const last of await from.dialect.lastIds(from)) await to.dialect.setLastId(to, last);
  await index(from, to, counter(report, "Indexing", sizes.item));

  const verified = counter(report, "Verifying", total);
  for (const table of TABLES) {
    let digest = 0n;
    for await (const rows of pagesOf(to, table)) {
      digest += digestOf(rows);
      verified(rows);
    }
    if (digest !== digests.get(table))
      throw new AppError("conflict", `The copy of the table ${table} differs from the original, and was undone.`);
  }
  return sizes;
}
