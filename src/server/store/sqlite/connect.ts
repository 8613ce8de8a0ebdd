import Database from "better-sqlite3";

/** A connection without Prisma, for `using`. */
export function connect(file: string, options: Database.Options = {}): Database.Database & Disposable {
  const database = new Database(file, options);
  return Object.assign(database, { [Symbol.dispose]: () => void database.close() });
}
