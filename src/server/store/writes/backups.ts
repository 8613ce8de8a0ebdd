import { isDeepStrictEqual } from "node:util";
import type { Json } from "@/core";
import { setting } from "../reads/system";
import type { Transaction } from "../transaction";
import { saveSetting } from "./system";

type Swap = { key: string; expected: Json; value: Json };

/** Compare-and-set: of several nodes that try to replace the same value, exactly one gets `true`. */
export async function swapSetting(tx: Transaction, { key, expected, value }: Swap): Promise<boolean> {
  if (!isDeepStrictEqual(await setting(tx.db, key), expected)) return false;
  await saveSetting(tx, { key, value });
  return true;
}
