import { openItemFile } from "@/server/files/items/read";

/** Reads a file as the import thread does. Returns the report, and the items without the fields that intake derives. */
export async function read(file, options = {}) {
  const { reading, items } = await openItemFile(Buffer.from(file), options);
  const all = [];
  for await (const { item } of items) {
    const { key, generatedKey, hash, bytes, words, excerpt, image, ...fields } = item;
    all.push(fields);
  }
  return { ...reading, items: all };
}
